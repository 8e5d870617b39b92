//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/plcmon/plcmon/internal/live/alarm"
)

const brokerPassword = "right-password"

// startMosquitto returns the broker, what a subscriber gets from it, and the topics. Any settings follow those of its listener.
func startMosquitto(t *testing.T, address string, settings ...string) (*process, *mailbox, *output) {
	t.Helper()
	folder := t.TempDir()
	config, passwords := filepath.Join(folder, "mosquitto.conf"), filepath.Join(folder, "passwords")
	must(t, exec.Command("mosquitto_passwd", "-c", "-b", passwords, "plcmon", brokerPassword).Run())
	host, port, _ := net.SplitHostPort(address)
	me, err := user.Current()
	must(t, err)
	must(t, os.WriteFile(config, fmt.Appendf(nil, "user %s\nlistener %s %s\npassword_file %s\n%s\n",
		me.Username, port, host, passwords, strings.Join(settings, "\n")), 0o600))
	program, err := exec.LookPath("mosquitto")
	if err != nil {
		program = "/usr/sbin/mosquitto"
	}
	broker := start(t, program, "-c", config)
	broker.await(t, &broker.stderr, " running")

	box, topics := &mailbox{}, &output{}
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker("tcp://" + address).SetUsername("plcmon").SetPassword(brokerPassword).SetAutoReconnect(false))
	done := func(token mqtt.Token) {
		receiveInTime(t, token.Done())
		must(t, token.Error())
	}
	done(client.Connect())
	t.Cleanup(func() { client.Disconnect(0) })
	done(client.Subscribe("plant/#", 1, func(_ mqtt.Client, m mqtt.Message) {
		fmt.Fprintln(topics, m.Topic())
		box.put(t, m.Payload())
	}))
	return broker, box, topics
}

func startAlertmanager(t *testing.T, address string) *process {
	t.Helper()
	folder := t.TempDir()
	config := filepath.Join(folder, "alertmanager.yml")
	must(t, os.WriteFile(config, []byte("route: {receiver: nobody}\nreceivers: [{name: nobody}]"), 0o600))
	server := start(t, "prometheus-alertmanager", "--config.file="+config, "--storage.path="+folder, "--web.listen-address="+address, "--cluster.listen-address=")
	server.await(t, &server.stderr, "Listening on")
	return server
}

// firing returns the labels and annotations of the violations that Alertmanager holds to be active.
func firing(t *testing.T, address string) string {
	t.Helper()
	response, err := http.Get("http://" + address + "/api/v2/alerts?filter=alertname%3Dplcmon_violation")
	must(t, err)
	defer response.Body.Close()
	var alerts []struct{ Labels, Annotations map[string]string }
	must(t, json.NewDecoder(response.Body).Decode(&alerts))
	var text string
	for _, a := range alerts {
		if a.Annotations["state"] != "active" { // It only sits out its shortest stay.
			continue
		}
		text += strings.Join([]string{a.Labels["plc"], a.Labels["requirement"], a.Labels["priority"], a.Annotations["advice"]}, "|")
	}
	return text
}

func TestAlertsSurviveDeadReceiversAndAKill(t *testing.T) {
	t.Parallel()
	var hookIsUp atomic.Bool
	var refused, hook mailbox
	hookURL := serveWebhook(t, func(body []byte) int {
		if !hookIsUp.Load() {
			refused.put(t, body)
			return http.StatusServiceUnavailable
		}
		hook.put(t, body)
		return http.StatusNoContent
	})
	var register atomic.Uint32
	register.Store(1)
	brokerAt, managerAt := unusedAddress(t), unusedAddress(t)
	config := alertConfig(t, func() uint16 { return uint16(register.Load()) },
		`REQ "Door+{a}" PRIORITY := HIGH; ADVICE := 'Shut <it>'; INVARIANT := N = 0; END_REQ`,
		fmt.Sprintf(`{webhook: "%s/secret-path"}, {alertmanager: "http://%s"}, {mqtt: "mqtt://%s", user: plcmon, password: "${BROKER_PASSWORD}", topic: plant}`,
			hookURL, managerAt, brokerAt))
	startWith := func(password, command string) *process {
		cmd := exec.CommandContext(t.Context(), buildPlcmon(t), command, config)
		cmd.Env = append(cmd.Environ(), "BROKER_PASSWORD="+password)
		return startCommand(t, cmd)
	}
	try := func(password string, wantStatus, wantDelivered int) string {
		t.Helper()
		p := startWith(password, "alert")
		if p.status(t) != wantStatus || strings.Count(p.stdout.String(), ": delivered\n") != wantDelivered {
			t.Errorf("plcmon alert: status %d:\n%s%s", p.status(t), &p.stdout, &p.stderr)
		}
		return p.stdout.String()
	}

	first := startWith(brokerPassword, "run")
	awaitThat(t, first, "every receiver has failed", func() bool { return strings.Count(first.stderr.String(), "cannot deliver alerts") == 3 })
	killProcess(t, first)
	if text := first.stderr.String() + try(brokerPassword, 2, 0); strings.Contains(text, "secret-path") {
		t.Errorf("the webhook's path shows:\n%s", text)
	}

	register.Store(0) // Only the outbox still knows of the violation.
	hookIsUp.Store(true)
	broker, subscriber, topics := startMosquitto(t, brokerAt)
	manager := startAlertmanager(t, managerAt)
	plcmon := startWith(brokerPassword, "run")
	isFiring := func() bool { return firing(t, managerAt) == "line/1 #2|Door+{a}|high|Shut <it>" }
	awaitThat(t, plcmon, "all have the alarm", func() bool { return hook.has(alarm.StateActive) && subscriber.has(alarm.StateActive) && isFiring() })
	if got, want := hook.all()[0], refused.all()[0]; got != want || got.PLC != "line/1 #2" || got.Requirement != "Door+{a}" {
		t.Errorf("got %+v, after %+v", got, want)
	}
	if got := topics.String(); got != "plant/violation/line%2F1 %232/Door%2B{a}\n" {
		t.Errorf("topics: %s", got)
	}

	try(brokerPassword, 0, 3)
	awaitThat(t, plcmon, "the test alert has come", func() bool { return hook.has(alarm.StateTest) && subscriber.has(alarm.StateTest) })
	if text := try("wrong-password", 2, 2); !strings.Contains(text, `check "user" and "password"`) {
		t.Errorf("with a wrong password: %s", text)
	}

	// Both servers come back knowing nothing.
	killProcess(t, broker)
	killProcess(t, manager)
	_, subscriber, _ = startMosquitto(t, brokerAt)
	startAlertmanager(t, managerAt)
	awaitThat(t, plcmon, "Alertmanager is reminded", isFiring)

	must(t, os.WriteFile(filepath.Join(filepath.Dir(config), "r.edtl"), []byte("VAR N : INT; END_VAR REQ Other INVARIANT := N = 0; END_REQ"), 0o600))
	must(t, plcmon.cmd.Process.Signal(syscall.SIGHUP))
	awaitThat(t, plcmon, "all know that it has cleared", func() bool {
		return hook.has(alarm.StateCleared) && subscriber.has(alarm.StateCleared) && firing(t, managerAt) == ""
	})
}

func TestAlertOfAPLCThatIsDownAtTheStart(t *testing.T) {
	t.Parallel()
	bodies := make(chan []byte, 9)
	hook := serveWebhook(t, func(body []byte) int { bodies <- body; return http.StatusOK })
	runDaemon(t, modbusAlertConfig(t, unusedAddress(t), hook))
	var box mailbox
	box.put(t, receiveInTime(t, bodies))
	if n := box.all()[0]; n.Kind != alarm.Link || n.PLC != "absent" || !strings.Contains(n.Message, "no link") {
		t.Errorf("got %+v", n)
	}
}

func TestAlertOfAFailedReload(t *testing.T) {
	t.Parallel()
	const good = "REQ R INVARIANT := N = 0; END_REQ"
	var box mailbox
	hook := serveWebhook(t, func(body []byte) int { box.put(t, body); return http.StatusOK })
	var polled atomic.Bool
	config := alertConfig(t, func() uint16 { polled.Store(true); return 0 }, good, "{webhook: '"+hook+"'}")
	plcmon := start(t, buildPlcmon(t), "run", config)
	awaitThat(t, plcmon, "it polls", polled.Load)
	reload := func(text string, want alarm.State) {
		must(t, os.WriteFile(filepath.Join(filepath.Dir(config), "r.edtl"), []byte("VAR N : INT; END_VAR\n"+text), 0o600))
		must(t, plcmon.cmd.Process.Signal(syscall.SIGHUP))
		awaitThat(t, plcmon, "the alarm is "+string(want), func() bool { return box.has(want) })
	}
	reload("REQ", alarm.StateActive)
	reload(good, alarm.StateCleared)
	if n := box.all()[0]; n.Kind != alarm.Reload || !strings.Contains(n.Message, "r.edtl:2:") {
		t.Errorf("got %+v", n)
	}
}

func modbusAlertConfig(t *testing.T, address, hook string) string {
	t.Helper()
	folder := t.TempDir()
	path := filepath.Join(folder, "c.yaml")
	must(t, os.WriteFile(filepath.Join(folder, "r.edtl"), []byte("REQ A INVARIANT := D; END_REQ REQ B INVARIANT := NOT D; END_REQ"), 0o600))
	must(t, os.WriteFile(path, fmt.Appendf(nil, `{listen: off, alerts: [{webhook: %q}],
  plcs: [{name: absent, url: "modbus+tcp://%s", requirements: r.edtl, signals: [{name: D, address: "coil:0"}]}]}`, hook, address), 0o600))
	return path
}
