package registry

import "iter"

// A ring is a doubly linked list whose links live inside its items, so that
// joining and leaving allocate nothing. The zero ring is an empty list.
type ring[T any] struct {
	prev, next *ring[T]
	item       *T
}

func (list *ring[T]) push(link *ring[T], item *T) {
	if list.next == nil {
		list.prev, list.next = list, list
	}
	*link = ring[T]{list.prev, list, item}
	list.prev.next, list.prev = link, link
}

// listed reports whether the link is in a list.
func (link *ring[T]) listed() bool { return link.next != nil }

// remove takes the link out of its list, if it is in one.
func (link *ring[T]) remove() {
	if link.next != nil {
		link.prev.next, link.next.prev = link.next, link.prev
		*link = ring[T]{}
	}
}

// holdsOnly reports whether link is the one link of the list.
func (list *ring[T]) holdsOnly(link *ring[T]) bool { return list.next == link && list.prev == link }

// first returns the oldest item, or nil.
func (list *ring[T]) first() *T {
	if list.next == nil {
		return nil
	}
	return list.next.item
}

// all yields the items, oldest first. The loop may remove the item at hand.
func (list *ring[T]) all() iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for link := list.next; link != nil && link != list; {
			next := link.next
			if !yield(link.item) {
				return
			}
			link = next
		}
	}
}
