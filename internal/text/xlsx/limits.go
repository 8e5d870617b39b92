package xlsx

import (
	"fmt"

	"github.com/plcmon/plcmon/internal/text/delimited"
)

// A workbook is read in memory, so its size is limited.
const (
	maxUnpackedSize = 128 << 20
	maxTextSize     = 64 << 20 // of the cells, and again of the strings that they share
)

// No spreadsheet comes near these within that size, or Excel has them too.
const (
	maxRows       = 1 << 20
	maxColumns    = 1 << 14
	maxEmptyCells = 8_000_000
	// Each cell with a value allows so many more that the file leaves out.
	gapsPerValue = 1000
	maxStrings   = 4_000_000
	maxListed    = 100_000 // sheets, relations, styles or number formats
	maxFormats   = 1000    // number formats in use
	maxFormat    = 1000    // bytes in one
	maxTags      = 16_000_000
	tagsPerValue = 4 // do not count
	maxRowSize   = delimited.MaxRow
	maxDepth     = 100
	maxName      = 1000    // bytes in the name of an element
	maxToken     = 4 << 20 // bytes in a tag with the text before it
)

var (
	errUnpackedSize = beyond("the workbook unpacks to more than the limit of %d MiB", maxUnpackedSize>>20)
	errTextSize     = beyond("the cells hold more than the limit of %d MiB", maxTextSize>>20)
	errEmptyCells   = beyond("the workbook has more than %d million empty cells", maxEmptyCells/1_000_000)
	errLongToken    = beyond("a tag or a text is longer than the limit of %d MiB", maxToken>>20)
)

// limitError tells a workbook that is too large from one that is damaged.
type limitError string

func (e limitError) Error() string { return string(e) }

func beyond(format string, limit int) error { return limitError(fmt.Sprintf(format, limit)) }

// hasRoom reports whether a list of this length may take another item.
func (s *scanner) hasRoom(length int, items string) bool {
	if length >= maxListed {
		s.fail(beyond("the workbook has more than %d "+items, maxListed))
	}
	return s.err == nil
}
