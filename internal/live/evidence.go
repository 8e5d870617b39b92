package live

import (
	"sync/atomic"

	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/recording/storeindex"
)

// listedAlarms tells the store what the alarms still need. The store opens first, and removes nothing until the board is set.
type listedAlarms struct {
	board atomic.Pointer[alarm.Board]
}

func (l *listedAlarms) Evidence() (all []storeindex.Evidence, isKnown bool) {
	if board := l.board.Load(); board != nil {
		return board.Evidence(), true
	}
	return nil, false
}
