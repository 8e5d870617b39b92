package alarm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/traces/store"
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
		r.check(r.acknowledge(r.violate("R", medium)))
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
		r.wantNews(first + "flood active")
		r.restart(r.inbox.receiver("inbox"))
		r.begin("Stuck", low)
		r.pass(62 * time.Second)
		summaries := slices.DeleteFunc(slices.Clone(r.inbox.got), func(n Notification) bool { return n.Kind != Flood })
		if len(summaries) != 1 || summaries[0].State != StateActive || summaries[0].Count != 991 || !strings.Contains(summaries[0].Message, `ones: "press R11"`) {
			t.Errorf("got %+v", summaries)
		}
		r.inbox.take()
		r.pass(floodTime)
		r.wantNews("Stuck active, flood cleared")
	})
}

func TestAFloodHoldsBackOnlyItsLike(t *testing.T) {
	inRig(t, func(r *rig) {
		for _, priority := range []edtl.Priority{low, medium, high} {
			var want string
			for i := range 20 {
				if r.begin(fmt.Sprint(priority, i), priority); i < floodAlarms {
					want += fmt.Sprint(priority, i, " active, ")
				}
			}
			r.wantNews(want + "flood active")
		}
		r.plc.Link.Connected, r.health.Store = false, errors.New("full")
		r.pass(10 * time.Second)
		r.wantNews("store active, link active")
		r.pass(time.Minute)
		r.wantNews("flood active, flood active, flood active")
	})
}

func TestShelvingIsNoFlood(t *testing.T) {
	inRig(t, func(r *rig) {
		id := r.begin("R", high)
		for range 2 * floodAlarms {
			r.check(r.Shelve(id, time.Hour))
			r.check(r.Unshelve(id))
		}
		r.begin("Next", high)
		r.wantNews("R active, " + strings.Repeat("R shelved, R active, ", 2*floodAlarms) + "Next active")
	})
}

func TestReceiversHearWhatAReloadChanges(t *testing.T) {
	inRig(t, func(r *rig) {
		spec := &edtl.Spec{}
		for i := range floodAlarms + 1 {
			spec.Requirements = append(spec.Requirements, edtl.Requirement{ID: fmt.Sprint("R", i), Priority: low, Advice: "Shut it"})
			r.begin(fmt.Sprint("R", i), low)
		}
		r.inbox.take()
		reload := func(want string) {
			t.Helper()
			r.Requirements("press", spec)
			r.wantNews(want)
		}
		reload("")
		spec.Requirements[0].Priority = high
		reload("R0 active")
		spec.Requirements[1].Advice = "Run"
		reload("R1 active")
		spec.Requirements[floodAlarms].Priority = high // It was held back.
		reload("R10 active")
	})
}

func TestRemindersTellOfTheLatestOccurrence(t *testing.T) {
	inRig(t, func(r *rig) {
		r.begin("R", medium)
		r.ViolationBegan(&edtl.Requirement{ID: "R"}, store.Violation{ID: "second", PLC: "press", Message: "again"})
		r.pass(remindPeriod + time.Second)
		r.want("reminder", r.inbox.reminded.ViolationID+" "+r.inbox.reminded.Message, "second again")
	})
}

func TestARefusedNotificationIsSetAsideLoudly(t *testing.T) {
	inRig(t, func(r *rig) {
		r.inbox.refuses = "Bad"
		r.begin("Bad", low)
		r.begin("Good", low)
		r.wantNews("")
		r.pass(2 * time.Minute)
		r.wantNews("Good active, delivery active")
		r.want("attempts", fmt.Sprint(len(r.inbox.attempts)), fmt.Sprint(maxRefusals+2))
		r.want("message", r.List()[0].Message, `It was not told that "violation press Bad" is active: the notification is refused.`)
	})
}

func TestOverflowIsLoud(t *testing.T) {
	inRig(t, func(r *rig) {
		dead := &inbox{down: true}
		r.restart(dead.receiver("dead"), r.inbox.receiver("inbox"))
		r.mu.Lock()
		for range maxWaiting + 5 {
			r.enqueue(r.queues[0], Trial(low))
		}
		r.mu.Unlock()
		r.pass(2 * time.Minute)
		r.wantNews("delivery active, delivery active")
		r.want("alarm", r.List()[0].Description, "Alerts for dead are being lost")
		r.want("waiting", fmt.Sprint(r.Deliveries()[0].Waiting), fmt.Sprint(maxWaiting))
	})
}
