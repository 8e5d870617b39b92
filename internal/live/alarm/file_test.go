package alarm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/store"
)

// auditor counts the letters that are in the file as it is sent one.
type auditor struct {
	folder string
	found  chan int
}

func (a auditor) Send(ctx context.Context, n Notification) error {
	db, err := format().Open(filepath.Join(a.folder, "alarms.db"))
	if err != nil {
		return err
	}
	defer db.Close()
	var found int
	err = db.QueryRowContext(ctx, "SELECT count(*) FROM outbox WHERE body ->> 'id' = ?", n.ID).Scan(&found)
	a.found <- found
	return err
}

func TestCommitComesBeforeSending(t *testing.T) {
	inRig(t, func(r *rig) {
		a := auditor{r.folder, make(chan int, 1)}
		r.restart(Receiver{Sender: a})
		r.begin("R", high)
		r.want("letters in the file", fmt.Sprint(<-a.found), "1")
	})
}

func TestFullDisk(t *testing.T) {
	inRig(t, func(r *rig) {
		limit := func(pages int) {
			_, err := r.file.db.Load().Exec(fmt.Sprint("PRAGMA max_page_count = ", pages))
			r.check(err)
		}
		r.begin("Before", low)
		r.wantNews("Before active")
		limit(1)
		r.ViolationBegan(&edtl.Requirement{ID: "R"}, store.Violation{PLC: "press", Message: strings.Repeat("long ", 9999)})
		r.wantNews("R active")
		r.pass(3 * time.Second)
		r.wantNews("store active")
		if problem := r.Diagnose(r.health).Store; !strings.Contains(problem, "cannot keep the alarms") {
			t.Errorf("the store's problem is %q", problem)
		}
		r.wantHistory("store raised, R raised, Before raised")
		limit(1 << 20)
		r.pass(15 * time.Second)
		r.restart(r.inbox.receiver("inbox"))
		r.wantNews("store cleared")
		r.wantHistory("store cleared, store raised, R raised, Before raised")
	})
}

func TestRetention(t *testing.T) {
	inRig(t, func(r *rig) {
		r.violate("Old", low)
		r.begin("Stuck", low)
		r.pass(2 * time.Minute)
		time.Sleep(r.options.MaxAge + 2*prunePeriod)
		r.begin("New", low)
		r.restart()
		r.wantList("New, Stuck, Old cleared")
		r.wantHistory("New raised")
	})
}

func TestAStuckFileDoesNotHoldUpDelivery(t *testing.T) {
	inRig(t, func(r *rig) {
		only, err := r.file.db.Load().Conn(r.t.Context())
		r.check(err)
		defer only.Close()
		r.begin("R", high)
		r.wantNews("")
		time.Sleep(maxCommitWait)
		r.wantNews("R active")
	})
}

func changeFile(path, statement string) error {
	db, err := format().Create(path)
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.Exec(statement)
	return err
}

func TestADamagedFileIsSetAside(t *testing.T) {
	const saved, lost = "store raised, R raised", "store raised"
	for name, c := range map[string]struct {
		damage        func(path string) error
		list, history string
	}{
		"text":   {func(path string) error { return os.WriteFile(path, []byte(strings.Repeat("text", 999)), 0o600) }, "store", lost},
		"cut":    {func(path string) error { return os.Truncate(path, 9000) }, "store", lost},
		"header": {func(path string) error { return zeroPage(path, 1) }, "store, R", saved},
		"row":    {func(path string) error { return changeFile(path, "UPDATE alarms SET body = '{'") }, "store", saved},
		"table":  {func(path string) error { return changeFile(path, "DROP TABLE outbox") }, "store, R", saved},
	} {
		t.Run(name, func(t *testing.T) {
			inRig(t, func(r *rig) {
				r.begin("R", low)
				r.wantNews("R active")
				r.pass(time.Second)
				r.check(r.Close())
				path := filepath.Join(r.folder, "alarms.db")
				r.check(c.damage(path))
				r.open(r.inbox.receiver("inbox"))
				r.pass(2 * time.Second)
				if news := r.inbox.take(); !strings.Contains(news, "store active") {
					t.Errorf("the receiver got %q", news)
				}
				r.wantList(c.list)
				r.wantHistory(c.history)
				if kept, _ := filepath.Glob(path + ".damaged-*Z"); len(kept) != 1 || !strings.Contains(r.List()[0].Message, kept[0]) {
					t.Errorf("kept %v, and said %+v", kept, r.List())
				}
				r.check(r.acknowledge(r.List()[0].ID))
				r.pass(time.Second)
				r.wantList(strings.TrimPrefix(c.list[len("store"):], ", "))
			})
		})
	}
}

func zeroPage(path string, number int64) error {
	const size = 4096
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = f.WriteAt(make([]byte, size), (number-1)*size)
	return errors.Join(err, f.Close())
}

func TestAFileThatIsLostDuringARun(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows lets nobody delete an open file")
	}
	for name, harm := range map[string]func(*rig) error{
		"deleted": func(r *rig) error { return os.RemoveAll(r.folder) },
		"damaged": func(r *rig) error {
			return errors.Join(sqlitefile.EmptyLog(r.file.db.Load()), zeroPage(r.file.path, 3))
		},
	} {
		t.Run(name, func(t *testing.T) {
			inRig(t, func(r *rig) {
				r.inbox.setDown(true)
				r.begin("R", low)
				r.pass(time.Second)
				r.check(harm(r))
				time.Sleep(65 * time.Second)
				r.restart(r.inbox.receiver("inbox"))
				r.inbox.setDown(false)
				time.Sleep(time.Minute)
				r.wantList("store, R")
				r.wantHistory("store raised, R raised")
				if news := r.inbox.take(); strings.Count(news, "R active") != 1 || strings.Count(news, "store active") != 1 {
					t.Errorf("the receiver got %q", news)
				}
			})
		})
	}
}

func TestANewerOrForeignFileIsLeftAlone(t *testing.T) {
	for statement, want := range map[string]string{"PRAGMA user_version = 99": "upgrade plcmon", "PRAGMA application_id = 7": "move it away"} {
		folder := t.TempDir()
		if err := changeFile(filepath.Join(folder, "alarms.db"), statement); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(folder, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", statement, err)
		}
	}
}

// The folders in testdata/released have no alarm that is still shelved, since they are opened by the real clock.
func TestAShelvedAlarmOfFormat1StaysShelved(t *testing.T) {
	inRig(t, func(r *rig) {
		r.folder = t.TempDir()
		r.check(os.CopyFS(r.folder, os.DirFS("testdata/format1")))
		r.restart(r.inbox.receiver("inbox"))
		r.wantList("A acknowledged, B shelved")
		r.wantHistory("B shelved, B raised, A acknowledged, A raised")
		r.wantNews("A active, B active, B shelved")
	})
}

// No sample has a flood or a loss. These keys are part of format 1 all the same.
func TestFloodsAndLossesOfFormat1AreRead(t *testing.T) {
	const at = `"2026-03-01T08:00:00Z"`
	moment := time.Date(2026, 3, 1, 8, 0, 0, 0, time.UTC)
	var r record
	var told toldState
	err := errors.Join(
		json.Unmarshal([]byte(`{"quiet":5,"seen":`+at+`,"is_loss":true}`), &r),
		json.Unmarshal([]byte(`{"lanes":{"high violation":{"recent":[`+at+`],"held":{"a":true},
			"summary":{"raised":`+at+`,"count":11,"priority":"high","new":["R1"],"gap":7}}}}`), &told))
	want := &floodBudget{
		Recent: []time.Time{moment}, Held: map[string]bool{"a": true},
		Summary: &summary{Raised: moment, Count: 11, Priority: high, New: []string{"R1"}, Gap: 7},
	}
	got := told.Budgets[budgetOf(Alarm{Priority: high, Kind: Violation})]
	if err != nil || r.Quiet != 5 || !r.Seen.Equal(moment) || !r.IsLoss || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %+v and %+v", err, r, got)
	}
}
