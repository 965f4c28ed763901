package imgio

import (
	"iter"
	"math/bits"
)

// A bitSet is a set of small numbers. The nil one is empty.
type bitSet []uint64

func newBitSet(n int) bitSet { return make(bitSet, (n+63)/64) }

func (s bitSet) has(i int) bool { return i>>6 < len(s) && s[i>>6]>>(i&63)&1 != 0 }
func (s bitSet) add(i int)      { s[i>>6] |= 1 << (i & 63) }
func (s bitSet) remove(i int)   { s[i>>6] &^= 1 << (i & 63) }

// all yields the members in rising order.
func (s bitSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(k<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
