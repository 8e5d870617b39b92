//go:build integration

package integration

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/live/supervisor"
	"github.com/plcmon/plcmon/internal/live/web"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// switchboard is a plant with two outputs and a step that a test sets.
type switchboard struct {
	coils [2]atomic.Bool
	step  atomic.Uint32
}

func (s *switchboard) Scan(time.Duration) simulator.Image {
	return simulator.Image{Outputs: []bool{s.coils[0].Load(), s.coils[1].Load()}, Holding: []uint16{uint16(s.step.Load())}}
}

func (*switchboard) Tags() []simulator.Tag { return nil }

// stepSignal is the name of the step, for requirements that use it.
const stepSignal = "Line.Station.Pusher[17].Sequence.Now"

// pageRig monitors a switchboard's outputs A and B over Modbus, and serves the page. B is said to be fleeting.
type pageRig struct {
	switchboard
	inSTOP atomic.Bool
	// ring, if set, is shown as the PLC's.
	ring    atomic.Pointer[adapters.RingStatus]
	address string
	sources web.Sources
	server  *web.Server
}

// newPageRig adds signals with the given texts to what the page is shown, since Modbus has no strings.
func newPageRig(t testing.TB, settings, requirements string, texts ...string) *pageRig {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	r, folder, log := &pageRig{address: simulator.FreePort}, t.TempDir(), slog.New(slog.DiscardHandler)
	plc, err := simulator.ServeModbus(simulator.NewPLC(&r.switchboard))
	check(err)
	t.Cleanup(func() { plc.Close() })
	var step string
	if strings.Contains(requirements, stepSignal) {
		step = fmt.Sprintf(", {name: %q, address: 'holding:0', type: INT}", stepSignal)
	}
	settings += fmt.Sprintf("\nplcs: [{name: press, url: %q, tolerance: 1m, requirements: r.edtl, "+
		"signals: [{name: A, address: 'coil:0'}, {name: B, address: 'coil:1', fleeting: true}%s]}]", plc.URL, step)
	check(os.WriteFile(filepath.Join(folder, "c.yaml"), []byte(settings), 0o600))
	check(os.WriteFile(filepath.Join(folder, "r.edtl"), []byte(requirements), 0o600))
	config, err := configs.Load(filepath.Join(folder, "c.yaml"))
	check(err)
	stations, err := supervisor.Load(config)
	check(err)
	writer, err := store.Create(config.Data, store.Options{Log: log})
	check(err)
	t.Cleanup(func() { check(writer.Close()) })
	board, err := alarm.Open(config.Data, alarm.Options{Log: log})
	check(err)
	t.Cleanup(func() { check(board.Close()) })
	monitors, err := supervisor.New(stations, supervisor.Options{Violations: io.Discard, Log: log, Store: writer, Listener: board})
	check(err)
	var running sync.WaitGroup
	running.Go(func() {
		reports, _ := monitors.Run(t.Context()) // The page shows a fault.
		for _, report := range reports {
			report.Close()
		}
	})
	t.Cleanup(running.Wait)

	look := func() health.State {
		state := withTexts(monitors.States()[0], texts)
		state.Latest.Blind = r.inSTOP.Load()
		state.Link.Ring = *cmp.Or(r.ring.Load(), &state.Link.Ring)
		return health.State{PLCs: []health.PLC{state}}
	}
	r.sources = web.Sources{Config: config, Health: look, Alarms: board, Recorder: writer, Log: log}
	r.serve(t)
	t.Cleanup(func() { r.server.Close() })
	return r
}

func withTexts(state health.PLC, texts []string) health.PLC {
	var signals []traces.Signal
	scan := traces.NewScan(len(state.Header.Signals) + len(texts))
	for i, signal := range state.Header.Signals {
		scan.Set(i, state.Latest.Value(i))
		signals = append(signals, signal)
	}
	for i, text := range texts {
		scan.Set(len(signals), traces.StringValue(text))
		signals = append(signals, traces.Signal{Name: fmt.Sprint("Text", i), Type: traces.String})
	}
	state.Header.Signals, state.Latest = signals, scan
	return state
}

// serve starts the server, on the port that it had before, if any.
func (r *pageRig) serve(t testing.TB) {
	t.Helper()
	listener, err := net.Listen("tcp", r.address)
	if err == nil {
		r.address = listener.Addr().String()
		r.server, err = web.Serve(listener, r.sources)
	}
	if err != nil {
		t.Fatal(err)
	}
}

type browser struct {
	testing.TB
	ctx       context.Context
	downloads string
	url       string
}

type screen struct {
	width, height int64
	touch         bool
}

var (
	desk           = screen{1280, 800, false}
	tablet         = screen{768, 1024, true}
	phone          = screen{390, 844, true}
	phoneOnItsSide = screen{844, 390, true}
)

// stopChromium is set once it has been started.
var stopChromium = func() {}

// chromium serves all tests, since it takes longer to start than most of them do to run.
var chromium = sync.OnceValues(func() (context.Context, error) {
	program, err := exec.LookPath("chromium")
	if err != nil {
		return nil, fmt.Errorf("%w; run scripts/install-test-tools", err)
	}
	home, err := os.MkdirTemp("", "plcmon-browser")
	if err != nil {
		return nil, err
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program), chromedp.WSURLReadTimeout(patience), chromedp.Env("HOME=" + home), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		// Each of these starts processes that no test needs.
		chromedp.Flag("disable-features", "BackForwardCache,SpareRendererForSitePerProcess,WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI"),
	}
	for _, flag := range []string{
		"headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync",
		"disable-extensions", "disable-component-extensions-with-background-pages",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	stopChromium = func() {
		closeTab()
		stop()
		os.RemoveAll(home)
	}
	return ctx, chromedp.Do(ctx, chromedp.Navigate("about:blank"))
})

// openBrowser opens a window that shares no cache, password or download with another.
func openBrowser(t testing.TB, url string) browser {
	t.Helper()
	ctx, err := chromium()
	if err != nil {
		t.Fatal(err)
	}
	downloads := t.TempDir()
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx, chromedp.WithNewBrowserContext())
	t.Cleanup(cancel)
	b := browser{t, ctx, downloads, url}
	b.at(desk)
	window := chromedp.FromContext(ctx)
	saving := map[string]string{"behavior": "allow", "browserContextId": string(window.BrowserContextID), "downloadPath": downloads}
	if err := window.Browser.Call(ctx, "Browser.setDownloadBehavior", saving, nil); err != nil {
		t.Fatal(err)
	}
	b.do(chromedp.Navigate(url))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// run makes a subtest that goes on in the same browser.
func (b browser) run(t *testing.T, name string, test func(browser)) {
	t.Run(name, func(t *testing.T) {
		b.TB = t
		test(b)
	})
}

func (b browser) at(s screen) {
	b.Helper()
	var options []chromedp.EmulateViewportOption
	if s.touch {
		options = append(options, chromedp.EmulateMobile, chromedp.EmulateTouch)
	}
	b.do(chromedp.EmulateViewport(s.width, s.height, options...))
}

func (b browser) inZone(name string) {
	b.Helper()
	b.do(chromedp.Func(func(ctx context.Context, tab *chromedp.Target) error {
		return tab.Call(ctx, "Emulation.setTimezoneOverride", map[string]string{"timezoneId": name}, nil)
	}))
}

// visit loads the page afresh, at an address such as "#history".
func (b browser) visit(address string) {
	b.Helper()
	page, _, _ := strings.Cut(b.url, "#")
	if evaluate[string](b, `location.href.split("#")[0]`) != page {
		b.do(chromedp.Navigate(page + address))
		return
	}
	b.eval(fmt.Sprintf(`history.replaceState(null, "", %q)`, page+address)) // Navigate would only change the view.
	b.do(chromedp.Reload())
}

// evaluate returns the value of an expression in JavaScript. In it, $ finds an element.
func evaluate[T any](b browser, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T]("($ => ("+expression+"))(s => document.querySelector(s))", chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatalf("%s: %v", expression, err)
	}
	return value
}

// eval runs statements in JavaScript, with $ as in evaluate.
func (b browser) eval(statements string) {
	b.Helper()
	evaluate[bool](b, "(async () => {"+statements+"; return true})()")
}

// middleOf scrolls an element into sight, and returns where it is.
func (b browser) middleOf(selector string) (x, y float64) {
	b.Helper()
	b.await(fmt.Sprintf("$(%q).checkVisibility()", selector))
	at := evaluate[[2]float64](b, fmt.Sprintf(`(node => {
		const middle = (box = node.getBoundingClientRect()) => [box.x + box.width / 2, box.y + box.height / 2];
		if (!node.contains(document.elementFromPoint(...middle()))) node.scrollIntoView({block: "center"});
		return middle();
	})($(%q))`, selector))
	return at[0], at[1]
}

// tap first waits until it cannot pass for the second half of a double tap.
func (b browser) tap(selector string) {
	b.Helper()
	x, y := b.middleOf(selector)
	b.await(fmt.Sprintf("!window.lastTap || performance.now() - lastTap.time > 500 || Math.hypot(%f - lastTap.x, %f - lastTap.y) > 60", x, y))
	b.eval(`addEventListener("click", ({x, y, timeStamp}) => window.lastTap = {x, y, time: timeStamp}, {capture: true, once: true})`)
	b.do(chromedp.TapXY(b.middleOf(selector)))
}

// doubleTap gives each touch its time, so that the two are close together however slow the computer is.
func (b browser) doubleTap(x, y float64) {
	b.Helper()
	start := float64(time.Now().Add(time.Second).UnixMilli()) / 1000 // apart from any tap before
	for i, kind := range []string{"touchStart", "touchEnd", "touchStart", "touchEnd"} {
		touch := map[string]any{"type": kind, "timestamp": start + 0.06*float64(i), "touchPoints": []map[string]float64{{"x": x, "y": y}}[i%2:]}
		b.do(chromedp.Func(func(ctx context.Context, tab *chromedp.Target) error {
			return tab.Call(ctx, "Input.dispatchTouchEvent", touch, nil)
		}))
	}
}

// fits waits until the page does not scroll sideways. A phone would widen its viewport to what overflows.
func (b browser) fits() {
	b.Helper()
	b.await("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
}

// shot saves a screenshot in the folder that PLCMON_SHOTS names, if it is set.
func (b browser) shot(name string) {
	b.Helper()
	folder := os.Getenv("PLCMON_SHOTS")
	if folder == "" {
		return
	}
	image, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, name+".png"), image, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
}

func (b browser) click(selector string) {
	b.Helper()
	b.await(fmt.Sprintf("$(%q).checkVisibility()", selector)) // Click would wait for ever, and not say for what.
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// await waits until a condition in JavaScript holds. In it, $ finds an element.
func (b browser) await(condition string) {
	b.Helper()
	for deadline := time.Now().Add(patience / 4); ; time.Sleep(20 * time.Millisecond) {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("($ => Boolean("+condition+"))(s => document.querySelector(s))"))
		if holds {
			return
		}
		if time.Now().After(deadline) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.Fatalf("never true: %s (%v)\n%.2000s", condition, err, text)
		}
	}
}

// see waits until an element is visible, with some text in it.
func (b browser) see(selector, text string) {
	b.Helper()
	b.await(fmt.Sprintf("$(%q).checkVisibility() && $(%[1]q).textContent.includes(%q)", selector, text))
}

// downloaded waits for a CSV file, and returns its text.
func (b browser) downloaded() string {
	b.Helper()
	for deadline := time.Now().Add(patience / 4); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		files, _ := filepath.Glob(filepath.Join(b.downloads, "*.csv"))
		for _, file := range files {
			if text, _ := os.ReadFile(file); len(text) > 0 {
				return string(text)
			}
		}
	}
	b.Fatal("nothing was downloaded")
	return ""
}
