package handdryer_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(path string) string { return string(must(os.ReadFile(path))) }

func save(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// resavedText returns text as editors save it, by the name of each way.
func resavedText(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	encode := func(e encoding.Encoding) string { return must(e.NewEncoder().String(windows)) }
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return map[string]string{
		"CRLF":                windows,
		"CR":                  strings.ReplaceAll(text, "\n", "\r"),
		"empty lines":         "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"no last line end":    strings.TrimSpace(text),
		"BOM":                 "\uFEFF" + windows,
		"UTF-16LE":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":            encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 without mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":        encode(charmap.Windows1252),
		"gzip":                packed.String(),
	}
}

func joined(rows [][]string, separator rune, change func(string) string) string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	w.Comma = separator
	for _, row := range rows {
		var cells []string
		for _, cell := range row {
			cells = append(cells, change(cell))
		}
		must(0, w.Write(cells))
	}
	w.Flush()
	return text.String()
}

func rowsOf(path string) [][]string {
	return must(csv.NewReader(strings.NewReader(read(path))).ReadAll())
}

// resavedTable returns a table as editors and spreadsheets save it, under a title.
func resavedTable(rows [][]string) map[string]string {
	titled := append([][]string{{"Händetrockner, Halle 2"}, {}}, rows...)
	titled = append(titled, nil, []string{"End of export"})
	ways := resavedText(joined(titled, ',', strings.Clone))
	for _, separator := range ";\t|" {
		ways["separator "+strconv.QuoteRune(separator)] = joined(titled, separator, strings.Clone)
	}
	ways["sep="] = "sep=;\n" + joined(rows, ';', strings.Clone)
	ways["spaces"] = joined(rows, ',', func(cell string) string { return " " + cell + "  " })
	ways["capitals"] = joined(rows, ',', strings.ToUpper)
	ways["German Excel"] = joined(rows, ';', strings.NewReplacer("TRUE", "WAHR", "FALSE", "FALSCH").Replace)
	book := excelize.NewFile()
	defer book.Close()
	for i, row := range titled {
		must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	ways["XLSX"] = must(book.WriteToBuffer()).String()
	return ways
}

func TestResavedTrace(t *testing.T) {
	const clean = "traces/late-start.csv"
	rows := rowsOf(clean)
	ways := resavedTable(rows)
	start := time.Date(2024, 3, 25, 12, 59, 58, 0, time.UTC)
	rewrite := func(headings string, row func(at time.Time, h, d string) string) string {
		lines := []string{headings}
		for _, cells := range rows[1:] {
			lines = append(lines, row(start.Add(must(time.ParseDuration(cells[0]+"ms"))), cells[1], cells[2]))
		}
		return strings.TrimSpace(strings.Join(lines, "\n"))
	}
	for _, words := range [][2]string{{"0", "-1"}, {"false", "TRUE"}, {"OFF", "On"}, {"FALSCH", "WAHR"}, {"FAUX", "VRAI"}, {"ЛОЖЬ", "ИСТИНА"}} {
		spell := strings.NewReplacer("0", words[0], "1", words[1]).Replace
		ways[words[1]] = rewrite("time,H,D", func(at time.Time, h, d string) string {
			return fmt.Sprint(at.Sub(start), ",", spell(h), ",", spell(d))
		})
	}
	for layout, headings := range map[string]string{
		time.RFC3339Nano: "Time", "02.01.2006 15:04:05,000": "Zeit", "1/2/2006 3:04:05.000 PM": "Timestamp", "02/01/2006 15:04:05.000": "time",
		"2006-01-02;15:04:05.000": "Date;Time", "02-Jan-2006 15:04:05.000": "time", "15:04:05.000": "Time",
	} {
		ways[layout] = rewrite(headings+";H;D", func(at time.Time, h, d string) string { return at.Format(layout) + ";" + h + ";" + d })
	}
	ways["decimal comma"] = rewrite("t [s];H;D", func(at time.Time, h, d string) string {
		return strings.Replace(fmt.Sprintf("%.3f;%s;%s", at.Sub(start).Seconds(), h, d), ".", ",", 1)
	})
	ways["epoch and quality"] = rewrite("epoch_ms,H,D,quality", func(at time.Time, h, d string) string {
		return fmt.Sprintf("%d,%s,%s,192", at.UnixMilli(), h, d)
	})
	ways["a row for each signal"] = rewrite("time_ms,tag,value", func(at time.Time, h, d string) string {
		return fmt.Sprintf("%[1]d,H,%[2]s\n%[1]d,D,%[3]s", at.UnixMilli(), h, d)
	})
	ways["JSON Lines"] = rewrite("", func(at time.Time, h, d string) string {
		return fmt.Sprintf(`{"time":%q,"H":%s,"D":%s}`, at.Format(time.RFC3339Nano), h, d)
	})
	ways["VCD"] = rewrite("$timescale 1ms $end $var wire 1 ! H $end $var wire 1 # D $end $enddefinitions $end", func(at time.Time, h, d string) string {
		return fmt.Sprintf("#%d %s! %s#", at.Sub(start).Milliseconds(), h, d)
	})

	outcome := func(t *testing.T, path string) (facts []string) {
		report := judge(t, monitor.Check, path)
		for _, r := range report.Results {
			facts = append(facts, fmt.Sprint(r.ID, r.Verdict, r.Triggers, r.Pending))
		}
		for _, v := range report.Violations {
			facts = append(facts, fmt.Sprint(v.Requirement, v.Kind, v.First.Scan))
		}
		return facts
	}
	want := outcome(t, clean)
	for way, content := range ways {
		t.Run(way, func(t *testing.T) {
			if got := outcome(t, save(t, filepath.Join(t.TempDir(), "trace"), content)); !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestResavedRequirements(t *testing.T) {
	for name, ways := range map[string]map[string]string{
		"dryer.csv":  resavedTable(rowsOf("dryer.csv")),
		"dryer.edtl": resavedText("// Händetrockner\n" + read("dryer.edtl")),
	} {
		want := must(edtl.Load(name)).String()
		for way, content := range ways {
			got, err := edtl.Load(save(t, filepath.Join(t.TempDir(), name), content))
			if err != nil || !strings.EqualFold(got.String(), want) {
				t.Errorf("%s, %s: got %v, %v", name, way, got, err)
			}
		}
	}
}

func TestResavedConfiguration(t *testing.T) {
	folder := t.TempDir()
	save(t, filepath.Join(folder, "dryer.edtl"), read("dryer.edtl"))
	load := func(content string) (string, error) {
		config, err := configs.Load(save(t, filepath.Join(folder, "plcmon.yaml"), content))
		if err != nil {
			return "", err
		}
		plc := config.PLCs[0]
		facts := fmt.Sprint(len(config.PLCs), plc.Name, plc.URL, plc.Poll, plc.Tolerance, plc.Requirements)
		for _, signal := range plc.Signals {
			facts += fmt.Sprint(signal.Name, signal.Address)
		}
		return facts, nil
	}
	clean := "# Händetrockner\n" + read("plcmon.yaml")
	want := must(load(clean))
	for way, content := range resavedText(clean) {
		if got, err := load(content); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", way, got, err, want)
		}
	}
}
