package receivers

import (
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"strings"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/alarm"
)

const (
	alertsPath = "/api/v2/alerts"
	// Alertmanager tells nobody of an alert that ends within its group_wait, 30 s by default.
	// So each is left on for minStay from when Alertmanager first heard of it.
	minStay = time.Minute
)

type alertmanager struct {
	endpoint
	// firing holds the alerts that it has taken since plcmon started, and that have not ended, by the id of the alarm.
	firing map[string]firingAlert
}

type firingAlert struct {
	alarm.Notification
	since time.Time
}

func newAlertmanager(settings configs.Alert, base *url.URL) alertmanager {
	if !strings.HasSuffix(base.Path, alertsPath) {
		base = base.JoinPath(alertsPath)
	}
	return alertmanager{newEndpoint(settings, base), map[string]firingAlert{}}
}

type postableAlert struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	// EndsAt is left out while the alarm is active. Alertmanager's resolve_timeout then applies.
	EndsAt time.Time `json:"endsAt,omitzero"`
}

func (a alertmanager) Send(ctx context.Context, n alarm.Notification) error {
	return a.Remind(ctx, []alarm.Notification{n})
}

func (a alertmanager) Remind(ctx context.Context, notifications []alarm.Notification) error {
	var alerts []postableAlert
	for _, n := range notifications {
		alerts = append(alerts, a.alertsFor(n, time.Now())...)
	}
	body, err := json.Marshal(alerts)
	if err != nil {
		return err
	}
	if err := a.post(ctx, "", body); err != nil {
		return err
	}
	for _, n := range notifications {
		if n.State == alarm.StateActive {
			a.firing[n.AlarmID] = firingAlert{n, a.firstSent(n, time.Now())}
		} else {
			delete(a.firing, n.AlarmID)
		}
	}
	return nil
}

// firstSent returns when Alertmanager first had the alert of n. That is now, unless it is known to be earlier.
func (a alertmanager) firstSent(n alarm.Notification, now time.Time) time.Time {
	if f, ok := a.firing[n.AlarmID]; ok && f.Priority == n.Priority {
		return f.since
	}
	return now
}

// alertsFor also ends the alert of an earlier priority: that is a label, so to Alertmanager it is another alert.
func (a alertmanager) alertsFor(n alarm.Notification, now time.Time) []postableAlert {
	alerts := []postableAlert{postable(n, a.firstSent(n, now), now)}
	if f, ok := a.firing[n.AlarmID]; ok && f.Priority != n.Priority {
		f.State = "replaced"
		alerts = append(alerts, postable(f.Notification, f.since, now))
	}
	return alerts
}

func postable(n alarm.Notification, heard, now time.Time) postableAlert {
	alert := postableAlert{
		Labels: map[string]string{
			"alertname": "plcmon_" + string(n.Kind), "alarm_id": n.AlarmID, "plc": n.PLC, "requirement": n.Requirement, "priority": n.Priority.String(),
		},
		Annotations: map[string]string{
			"summary": n.Description, "description": n.Message, "advice": n.Advice, "violation_id": n.ViolationID, "state": string(n.State),
		},
		StartsAt: n.Raised,
	}
	isEmpty := func(_, value string) bool { return value == "" }
	maps.DeleteFunc(alert.Labels, isEmpty)
	maps.DeleteFunc(alert.Annotations, isEmpty)
	// After the clock is set back, a start that follows the end would be refused at every attempt.
	if alert.StartsAt.After(now) {
		alert.StartsAt = now.UTC()
	}
	if n.State != alarm.StateActive {
		alert.EndsAt = now.Add(max(0, minStay-now.Sub(heard))).UTC()
	}
	return alert
}
