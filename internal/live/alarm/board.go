package alarm

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/plcmon/plcmon/internal/live/health"
)

// MaxShelfTime is the longest that an alarm can be shelved for.
const MaxShelfTime = 24 * time.Hour

// The errors of an operator's actions.
var (
	ErrUnknown     = errors.New("there is no such alarm")
	ErrRaisedAgain = errors.New("the alarm has been raised again since; look at it first")
	ErrShelfTime   = errors.New("an alarm can be shelved for 1 second to 24 hours")
)

const (
	tick = time.Second
	// lastDelivery is how long Close waits for receivers. What is not sent by then goes at the next start.
	lastDelivery = 2 * time.Second
)

// Options are the settings of a Board. All may be left out.
type Options struct {
	// MaxAge is how long history is kept. 0 keeps all.
	MaxAge    time.Duration
	Receivers []Receiver
	// AlivePeriod is how often the file notes that the Board still runs. With 0, it does so only at each event.
	AlivePeriod time.Duration
	// Redact takes secrets out of the text of a problem.
	Redact func(string) string
	// InUse reports whether another process has taken the folder, which it can once that is deleted.
	InUse func() bool
	// Log must not block.
	Log *slog.Logger
}

// Board holds the alarms. Any goroutine may call it; only History and Close wait for the disk or the network.
type Board struct {
	options    Options
	file       *file
	wake       chan struct{} // asks for a save
	progress   chan struct{} // says that a delivery has worked or failed
	stop       context.CancelFunc
	workers    sync.WaitGroup
	run        run  // as it was last saved
	isRestored bool // a file has been read

	// mu is taken in scan loops, so it is never held during I/O.
	mu       sync.Mutex
	records  map[string]*record
	blamed   map[string][]string // the signals of doubtful failures, by PLC
	queues   []*queue
	observed observations
	health   *health.Judge
	// serial is the latest number given to an event or a notification.
	serial int64
	// released is the serial up to which a save has been tried, so that notifications may go.
	released      int64
	unsaved       map[string]bool // ids of records
	unsavedEvents []Event
	saveProblem   error
}

// Open returns the Board that is kept in folder, and starts its deliveries. The caller makes sure that
// no other process has it open, and closes it.
func Open(folder string, options Options) (*Board, error) {
	if options.Log == nil {
		options.Log = slog.New(slog.DiscardHandler)
	}
	if options.Redact == nil {
		options.Redact = func(text string) string { return text }
	}
	b := &Board{
		options: options, file: newFile(folder, options.Log), wake: make(chan struct{}, 1), progress: make(chan struct{}, 1),
		records: map[string]*record{}, blamed: map[string][]string{}, run: run{started: time.Now()},
		unsaved: map[string]bool{}, observed: newObservations(), health: health.NewJudge(options.Redact),
	}
	for _, receiver := range options.Receivers {
		b.queues = append(b.queues, newQueue(receiver))
	}
	if err := b.start(); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	b.stop = stop
	b.workers.Go(func() { b.keep(ctx) })
	b.workers.Go(func() { b.upkeep(ctx) })
	for _, q := range b.queues {
		b.workers.Go(func() { b.deliver(ctx, q) })
	}
	return b, nil
}

// Close gives working receivers a moment to catch up, and saves the rest for the next start.
func (b *Board) Close() error {
	b.awaitDeliveries()
	b.stop()
	b.workers.Wait()
	b.catchUp(math.MaxInt)
	b.run.stopped = true
	return errors.Join(b.save(), b.file.Release())
}

// List returns the alarms that are active, unacknowledged or shelved, the most urgent first.
func (b *Board) List() []Alarm {
	var list []Alarm
	b.mu.Lock()
	for _, r := range b.records {
		if r.inView() {
			list = append(list, r.Alarm)
		}
	}
	b.mu.Unlock()
	slices.SortFunc(list, byUrgency)
	return list
}

// Get returns an alarm, even one that has lately left the list.
func (b *Board) Get(id string) (Alarm, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if r := b.records[id]; r != nil {
		return r.Alarm, true
	}
	return Alarm{}, false
}

// Acknowledge notes that an operator has seen an alarm. Unless raised is zero, it must be the alarm's Raised.
func (b *Board) Acknowledge(id string, raised time.Time) error {
	return b.operate(id, func(r *record) error {
		if !raised.IsZero() && !raised.Equal(r.Raised) {
			return ErrRaisedAgain
		}
		if !r.Acknowledged {
			r.Acknowledged, r.Seen = true, time.Now()
			b.note(r, Acknowledged)
		}
		return nil
	})
}

// Shelve keeps an alarm from the receivers for a time. It is still counted.
func (b *Board) Shelve(id string, d time.Duration) error {
	if d < time.Second || d > MaxShelfTime {
		return ErrShelfTime
	}
	return b.operate(id, func(r *record) error {
		r.ShelvedUntil = time.Now().Add(d)
		b.note(r, Shelved)
		return nil
	})
}

// Unshelve ends the shelving of an alarm early.
func (b *Board) Unshelve(id string) error {
	return b.operate(id, func(r *record) error {
		b.unshelve(r)
		return nil
	})
}

func (b *Board) unshelve(r *record) {
	if r.Shelved() {
		r.ShelvedUntil = time.Time{}
		b.note(r, Unshelved)
	}
}

func (b *Board) operate(id string, action func(*record) error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	r := b.records[id]
	if r == nil {
		return ErrUnknown
	}
	return action(r)
}

// nextSerial follows the clock, so that it is new even if the file could not be read at the start.
func (b *Board) nextSerial() int64 {
	b.serial = max(b.serial+1, time.Now().UnixMicro())
	return b.serial
}

// markUnsaved has r saved within a tick.
func (b *Board) markUnsaved(r *record) { b.unsaved[r.ID] = true }

// note puts a change into the history, and tells the receivers what it means for them.
func (b *Board) note(r *record, change Change) {
	if len(b.unsavedEvents) == maxUnsavedEvents {
		b.unsavedEvents = b.unsavedEvents[1:]
	}
	b.unsavedEvents = append(b.unsavedEvents, Event{ID: b.nextSerial(), Time: time.Now(), Change: change, Alarm: r.Alarm})
	b.markUnsaved(r)
	b.announce(r, change)
	wakeUp(b.wake)
}

func wakeUp(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
