// Package bytediff finds the bytes at which two slices differ, eight at a time and without a branch for each.
package bytediff

import "encoding/binary"

// Block is how many bytes one mask covers.
const Block = 64

// Mask returns a bit for each of the first Block bytes of a that differs from that of b, which is at least as long.
func Mask(a, b []byte) (mask uint64) {
	if len(a) >= Block {
		x, y := (*[Block]byte)(a), (*[Block]byte)(b)
		xor := func(at int) uint64 { return binary.LittleEndian.Uint64(x[at:]) ^ binary.LittleEndian.Uint64(y[at:]) }
		d0, d1, d2, d3, d4, d5, d6, d7 := xor(0), xor(8), xor(16), xor(24), xor(32), xor(40), xor(48), xor(56)
		if d0|d1|d2|d3|d4|d5|d6|d7 == 0 {
			return 0
		}
		return Gather(d0) | Gather(d1)<<8 | Gather(d2)<<16 | Gather(d3)<<24 | Gather(d4)<<32 | Gather(d5)<<40 | Gather(d6)<<48 | Gather(d7)<<56
	}
	at := 0
	for ; at+8 <= len(a); at += 8 {
		mask |= Gather(binary.LittleEndian.Uint64(a[at:])^binary.LittleEndian.Uint64(b[at:])) << (at & 63)
	}
	for ; at < len(a); at++ {
		mask |= (uint64(a[at]^b[at]) + 0xFF) >> 8 << (at & 63)
	}
	return mask
}

// Gather returns a bit for each byte of a word that is not zero.
func Gather(word uint64) uint64 {
	const low, high, spread = 0x7F7F7F7F7F7F7F7F, 0x8080808080808080, 0x0002040810204081
	return (word&low + low | word) & high * spread >> 56
}
