// Package pricing works out what an order costs.
package pricing

import "fmt"

// A Rule adds a line to a bill, given the total so far. Each component that
// implements it takes part, in the sequence of the order directives.
type Rule interface {
	Apply(total int64) Line
}

// A Line is an entry of a bill.
type Line struct {
	Text  string `json:"text"`
	Cents int64  `json:"cents"`
}

// Sale takes a share off. It exists only while sale.percent is set.
//
//fit:component name=sale
//fit:when sale.percent
//fit:order 1
type Sale struct {
	//fit:config desc="the discount on every order"
	percent uint8
}

// validate makes a start fail, or a reload change nothing.
//
//fit:initialize
func (s *Sale) validate() error {
	if s.percent > 100 {
		return fmt.Errorf("sale.percent is %d, which is over 100", s.percent)
	}
	return nil
}

// Apply implements Rule.
func (s *Sale) Apply(total int64) Line {
	return Line{fmt.Sprintf("sale %d%%", s.percent), -total * int64(s.percent) / 100}
}

// Tax adds a share.
//
//fit:component name=tax
//fit:order 2
type Tax struct {
	//fit:config desc="the tax on every order"
	percent uint8
}

// NewTax sets the default, which stands if the key is missing.
func NewTax() *Tax { return &Tax{percent: 20} }

// Apply implements Rule.
func (t *Tax) Apply(total int64) Line {
	return Line{fmt.Sprintf("tax %d%%", t.percent), total * int64(t.percent) / 100}
}
