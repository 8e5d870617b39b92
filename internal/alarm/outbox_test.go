package alarm

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

type hanging struct{}

func (hanging) Send(ctx context.Context, _ Notification) error {
	<-ctx.Done()
	return ctx.Err()
}

func TestQueuesAreApartAndSurviveReordering(t *testing.T) {
	inRig(t, func(r *rig) {
		dead, pager := &inbox{down: true}, &inbox{}
		urgent := pager.receiver("pager")
		urgent.MinPriority = high
		r.restart(Receiver{Key: "hangs", Sender: hanging{}}, dead.receiver("dead"), r.inbox.receiver("inbox"), urgent)
		r.begin("A", medium)
		r.begin("B", high)
		r.wantNews("A active, B active")
		r.want("pager", pager.take(), "B active")
		r.pass(20 * time.Second)
		r.want("delivery", fmt.Sprint(r.Deliveries()[1]), "{dead 2 refused by ${SECRET}}")
		r.want("attempts at 0, 1, 3, 7 and 15 s", fmt.Sprint(len(dead.attempts)), "5")

		r.check(r.Close())
		dead.setDown(false)
		r.open(r.inbox.receiver("inbox"), dead.receiver("dead"))
		r.want("after the restart", dead.take(), "A active, B active")
		r.wantNews("")
		r.want("different ids", fmt.Sprint(len(slices.Compact(dead.attempts))), "2")
	})
}

func TestRemindersLastAsLongAsTheAlarm(t *testing.T) {
	inRig(t, func(r *rig) {
		synctest.Wait()
		r.violate("R", medium)
		r.pass(45 * time.Second)
		r.want("reminders", fmt.Sprint(r.inbox.reminders), "1")
		r.pass(20 * time.Second)
		before := r.inbox.reminders
		r.pass(5 * time.Minute)
		r.want("later reminders", fmt.Sprint(r.inbox.reminders-before), "0")
	})
}

func TestAReceiverThatComesBackHearsWhatHasGone(t *testing.T) {
	inRig(t, func(r *rig) {
		r.check(r.Acknowledge(r.violate("R", medium)))
		r.restart()
		r.pass(relapseTime + 2*time.Minute)
		r.restart(r.inbox.receiver("inbox"))
		r.wantNews("R active, R cleared")
	})
}

func TestFlood(t *testing.T) {
	inRig(t, func(r *rig) {
		var first string
		for i := range 1000 {
			r.violate(fmt.Sprint("R", i), low)
			if i < floodAlarms {
				first += fmt.Sprintf("R%d active, ", i)
			}
		}
		r.violate("Fire", high)
		r.begin("Smoke", high)
		r.wantNews(first + "flood active, Fire active")
		r.restart(r.inbox.receiver("inbox"))
		r.begin("Smoke", high)
		r.pass(62 * time.Second)
		var summary Notification
		for _, n := range r.inbox.got {
			if n.Kind == Flood {
				summary = n
			}
		}
		if summary.Count != 991 || summary.Priority != high || !strings.Contains(summary.Message, `ones: "press Smoke" (high)`) || len(r.List()) != 1002 {
			t.Errorf("got %+v", summary)
		}
		r.inbox.take()
		r.pass(floodTime)
		r.wantNews("Smoke active, flood cleared")
	})
}

func TestOverflowIsLoud(t *testing.T) {
	inRig(t, func(r *rig) {
		dead := &inbox{down: true}
		r.restart(dead.receiver("dead"), r.inbox.receiver("inbox"))
		r.mu.Lock()
		for range maxWaiting + 5 {
			r.enqueue(r.queues[0], Notification{})
		}
		r.mu.Unlock()
		r.pass(2 * time.Minute)
		r.wantNews("delivery active, delivery active")
		r.want("alarm", r.List()[0].Description, "Alerts for dead are being lost")
		r.want("waiting", fmt.Sprint(r.Deliveries()[0].Waiting), fmt.Sprint(maxWaiting))
	})
}
