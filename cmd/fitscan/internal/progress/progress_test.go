//go:build go1.25

package progress

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLine(t *testing.T) {
	for took, want := range map[time.Duration]string{
		900 * time.Millisecond:  "",
		1050 * time.Millisecond: "\rfitscan: parse (1.0s)\r                     \r",
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			l := Start(&out)
			l.Set("parse")
			time.Sleep(took)
			l.Stop()
			assert.Equal(t, want, out.String())
		})
	}
}

func TestFilesAreNotTerminals(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer f.Close()
	assert.Equal(t, io.Discard, Terminal(f))
}
