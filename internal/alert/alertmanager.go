package alert

import (
	"context"
	"encoding/json"
	"maps"
	"net/url"
	"strings"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/alarm"
)

const (
	alertsPath = "/api/v2/alerts"
	// Alertmanager tells nobody of an alert that ends within its group_wait, 30 s by default.
	// So a test, and an alarm whose end has waited for more than lateness, are left on for shortestStay.
	shortestStay = time.Minute
	lateness     = 5 * time.Second
)

type alertmanager struct{ endpoint }

func newAlertmanager(settings configs.Alert, base *url.URL) alertmanager {
	if !strings.HasSuffix(base.Path, alertsPath) {
		base = base.JoinPath(alertsPath)
	}
	return alertmanager{newEndpoint(settings, base)}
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
		alerts = append(alerts, postable(n, time.Now().UTC()))
	}
	body, err := json.Marshal(alerts)
	if err != nil {
		return err
	}
	return a.post(ctx, "", body)
}

func postable(n alarm.Notification, now time.Time) postableAlert {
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
		alert.StartsAt = now
	}
	switch {
	case n.State == alarm.StateActive:
	case n.State == alarm.StateTest, now.Sub(n.Time) > lateness:
		alert.EndsAt = now.Add(shortestStay)
	default:
		alert.EndsAt = now
	}
	return alert
}
