package ears

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// maxScans keeps sums of scans, and their length, from overflowing.
const maxScans = 1_000_000_000

// span is a time: fixed, in scans, or given by signals. The zero span was not given, and counts as no time.
type span struct {
	Time
	inScans bool
	scans   int64
	varying string // the formula, if it has signals
}

func fixed(d time.Duration) span { return span{Time: Time{Text: iec.FormatTime(d), Length: d}} }

func (f *File) scans(n int64) span {
	known := f.interval > 0 && n <= int64(iec.MaxTime/f.interval)
	s := span{Time: Time{Text: names.Count(n, "scan"), Unknown: !known}, inScans: true, scans: n}
	if known {
		s.Length = time.Duration(n) * f.interval
	}
	return s
}

func (s span) isFixed() bool { return !s.inScans && s.varying == "" }

func (s span) isZero() bool { return s.Length == 0 && s.scans == 0 && s.varying == "" }

// formula is what "passed" takes.
func (s span) formula() string {
	if s.inScans {
		return fmt.Sprint(s.scans, " scans")
	}
	return cmp.Or(s.varying, "T#"+iec.FormatTime(s.Length))
}

// exceeds reports whether s is known to be longer than other.
func (s span) exceeds(other span) bool {
	if s.inScans && other.inScans {
		return s.scans > other.scans
	}
	return !s.Unknown && !other.Unknown && s.Length > other.Length
}

// canAdd reports whether the spans are all in scans, or none is.
func canAdd(spans ...span) bool {
	var hasScans, hasTimes bool
	for _, s := range spans {
		hasScans, hasTimes = hasScans || s.inScans && !s.isZero(), hasTimes || !s.inScans && !s.isZero()
	}
	return !hasScans || !hasTimes
}

// plus and minus need canAdd.
func (s span) plus(other span) span {
	if s.isZero() {
		return other
	}
	return s.add(other, 1, " plus ", " + ")
}

func (s span) minus(other span) span { return s.add(other, -1, " minus ", " - ") }

func (s span) add(other span, sign int64, word, operator string) span {
	if other.isZero() {
		return s
	}
	sum := fixed(s.Length + time.Duration(sign)*other.Length)
	switch sum.Unknown = s.Unknown || other.Unknown; {
	case s.inScans:
		sum.inScans, sum.scans = true, s.scans+sign*other.scans
		sum.Text = names.Count(sum.scans, "scan")
	case sum.Unknown:
		sum.Text, sum.Length, sum.varying = s.Text+word+other.Text, 0, "("+s.formula()+operator+other.formula()+")"
	}
	return sum
}

// amount is a time whose unit may stand further on, as in [10, 60] seconds.
type amount struct {
	number token
	unit   string
	// name and value are set if a phrase stands for the time, or for its number of scans.
	name  *entry
	value *formula.Node
}

func (p *parser) amount() amount {
	t := p.peek()
	if t.kind == wordToken && (startsNumber(t) || strings.Contains(t.text, "#")) {
		p.skip(1)
		return amount{number: t, unit: p.unit()}
	}
	for skipped := 0; !p.failed && skipped < 2 && (skipped == 0 || t.is("the")); skipped++ {
		if e, length := p.glossary.longest(p.rest[skipped:]); e != nil && !e.isAgent {
			p.skip(skipped + length)
			return amount{number: t, name: e, value: p.valueOf(e), unit: p.unit()}
		}
	}
	p.unexpected("a time such as 200 ms, 3 scans or the name of a TIME")
	return amount{}
}

func startsNumber(t token) bool { return strings.ContainsAny(t.text[:1], "0123456789") }

// valueOf returns the typed formula of a phrase, or nil if that has a fault.
func (f *File) valueOf(e *entry) *formula.Node {
	if f.value == nil && f.expand != nil {
		f.value = f.expand(f.out).Value
	}
	if f.value == nil {
		return nil
	}
	return f.value(phraseTokens(e.text)[0].unquoted())
}

// unit reads a unit if one stands here, and returns its symbol.
func (p *parser) unit() string {
	symbol := unitOf(p.peek().text)
	if symbol != "" {
		p.skip(1)
	}
	return symbol
}

func (a amount) isBare() bool {
	if a.name != nil {
		return a.unit == "" && a.value != nil && a.value.Type == formula.Int
	}
	return a.unit == "" && strings.Trim(a.number.text, "0123456789._") == ""
}

func (p *parser) length(a amount) span {
	if a.name != nil {
		return p.namedLength(a)
	}
	if a.unit == "" && unitOf(strings.TrimLeft(a.number.text, "0123456789._")) == scanUnit {
		a.number.text, a.unit = strings.TrimRight(a.number.text, "scanSCAN"), scanUnit
	}
	if a.unit == scanUnit {
		n, err := strconv.ParseInt(strings.ReplaceAll(a.number.text, "_", ""), 10, 64)
		if err != nil || n > maxScans {
			p.fail(a.number, "%s is not a number of scans; write a whole number up to %d, or a time", a.number, maxScans)
		}
		return p.scans(n)
	}
	d, err := iec.ParseTime(a.number.text + a.unit)
	if err == nil && d < 0 {
		p.fail(a.number, "a time cannot be negative")
	} else if err != nil {
		p.fail(a.number, "%s %v", names.Quote(a.number.text+a.unit), err)
	}
	return fixed(d)
}

func (p *parser) namedLength(a amount) span {
	name := quote(a.name.phrase)
	varying := span{Time: Time{Text: name, Unknown: true}, varying: a.name.text}
	if a.value == nil {
		return varying // package edtl reports the fault
	}
	switch value := formula.Fold(a.value); {
	case a.unit == "" && a.value.Type != formula.Time:
		p.fail(a.number, "%s is not a TIME; name a constant or a signal of that type, or write a time such as 200 ms", names.Quote(a.name.phrase))
	case a.unit != "" && (value == nil || value.Type != formula.Int):
		p.fail(a.number, "%s is not a constant whole number, so it takes no unit; name a TIME, and remove the unit", names.Quote(a.name.phrase))
	case value == nil:
		return varying
	case value.Int < 0:
		p.fail(a.number, "%s is negative, and a time cannot be", names.Quote(a.name.phrase))
	default:
		a.name, a.number.text = nil, strconv.FormatInt(value.Int, 10)
		a.unit = cmp.Or(a.unit, "ns")
		s := p.length(a)
		s.Text = name + " (" + s.Text + ")"
		return s
	}
	return span{}
}

// positiveTime also reads a bare unit, as in "every second".
func (p *parser) positiveTime() span {
	first := p.peek()
	if e, length := p.glossary.longest(p.rest); e == nil || length == 1 {
		if unit := p.unit(); unit != "" {
			return p.length(amount{number: token{text: "1"}, unit: unit})
		}
	}
	s := p.length(p.amount())
	if s.isZero() {
		p.fail(first, "this time must be above zero")
	}
	return s
}

// tolerance reads a fixed time, or a bare 0.
func (p *parser) tolerance() time.Duration {
	a := p.amount()
	if a.isBare() && a.number.text == "0" {
		return 0
	}
	s := p.length(a)
	if s.Unknown {
		p.fail(a.number, "a tolerance must be a fixed time; write it as 20 ms, or name a constant")
	}
	return s.Length
}

// window reads T or [A, B].
func (p *parser) window() (least, most span) {
	if !p.accept("[") {
		return span{}, p.length(p.amount())
	}
	from := p.amount()
	p.expect(",")
	to := p.amount()
	p.expect("]")
	if to.isBare() {
		to.unit = p.unit()
	}
	if from.isBare() && to.isBare() && from.name == nil && to.name == nil {
		to.unit = p.impliedUnit(from.number, to.number)
	}
	if from.isBare() {
		from.unit = to.unit
	}
	if from.isBare() && to.name != nil && from.number.text == "0" {
		from.unit = "s"
	}
	if most, least = p.length(to), p.length(from); least.exceeds(most) {
		p.fail(from.number, "this window ends before it starts; put the shorter time first")
	}
	if least.isZero() {
		return span{}, most
	}
	return least, most
}
