package supervisor

import (
	"sync"

	"github.com/plcmon/plcmon/adapters"
)

// link adds up the figures of one poller after another.
type link struct {
	mu      sync.Mutex
	health  *adapters.Health
	earlier adapters.Status
}

func (l *link) status() adapters.Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.total()
}

// renew returns the Health for the next poller.
func (l *link) renew() *adapters.Health {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.earlier, l.health = l.total(), &adapters.Health{}
	return l.health
}

func (l *link) total() (s adapters.Status) {
	if l.health != nil {
		s = l.health.Status()
	}
	s.Samples += l.earlier.Samples
	s.Outages += l.earlier.Outages
	s.MissedScans += l.earlier.MissedScans
	s.BlindTime += l.earlier.BlindTime
	return s
}
