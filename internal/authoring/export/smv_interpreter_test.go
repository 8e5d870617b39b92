package export_test

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// smv interprets the part of NuSMV's language that the export uses. Every value is its text.
type smv struct {
	t       *testing.T
	order   []string // the variables under VAR
	domains map[string][]string
	initial map[string]string
	cases   map[string][][2]string
	specs   []string
}

var (
	comment     = regexp.MustCompile(`--.*`)
	identifier  = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	declaration = regexp.MustCompile(`^(\w+) : (?:\{(.*)\}|(-?\d+)\.\.(-?\d+)|boolean);$`)
	initLine    = regexp.MustCompile(`^init\((\w+)\) := (\S+);$`)
	nextLine    = regexp.MustCompile(`^next\((\w+)\) := case$`)
	caseLine    = regexp.MustCompile(`^(.+) : (.+);$`)
)

func readSMV(t *testing.T, text string) *smv {
	s := &smv{t: t, domains: map[string][]string{}, initial: map[string]string{}, cases: map[string][][2]string{}}
	var section, assigned string
	for line := range strings.Lines(comment.ReplaceAllString(text, "")) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line == "MODULE main":
		case line == "IVAR" || line == "VAR" || line == "ASSIGN":
			section = line
		case section != "ASSIGN" && declaration.MatchString(line):
			parts := declaration.FindStringSubmatch(line)
			if s.declare(parts); section == "VAR" {
				s.order = append(s.order, parts[1])
			}
		case line == "esac;":
			assigned = ""
		case assigned != "" && caseLine.MatchString(line):
			s.cases[assigned] = append(s.cases[assigned], [2]string(caseLine.FindStringSubmatch(line)[1:]))
		case initLine.MatchString(line):
			parts := initLine.FindStringSubmatch(line)
			s.initial[parts[1]] = parts[2]
		case nextLine.MatchString(line):
			assigned = nextLine.FindStringSubmatch(line)[1]
		case strings.HasPrefix(line, "CTLSPEC ") || strings.HasPrefix(line, "LTLSPEC "):
			s.specs = append(s.specs, line)
		default:
			t.Fatalf("cannot read %q", line)
		}
	}
	for _, domain := range s.domains {
		if at := slices.IndexFunc(domain, func(value string) bool { return s.domains[value] != nil }); at >= 0 {
			t.Fatalf("%s is both a variable and a value", domain[at])
		}
	}
	return s
}

func (s *smv) declare(parts []string) {
	name, domain := parts[1], []string{"FALSE", "TRUE"}
	if parts[2] != "" {
		domain = strings.Split(parts[2], ", ")
		if slices.ContainsFunc(domain, func(value string) bool { return !identifier.MatchString(value) }) {
			s.t.Fatalf("%q are not all identifiers", domain)
		}
	} else if parts[3] != "" {
		domain = nil
		for n := s.number(parts[3]); n <= s.number(parts[4]); n++ {
			domain = append(domain, strconv.Itoa(n))
		}
	}
	if s.domains[name] != nil {
		s.t.Fatalf("%s is declared twice", name)
	}
	s.domains[name] = domain
}

func (s *smv) number(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		s.t.Fatal(err)
	}
	return n
}

func (s *smv) next(name string, values map[string]string) string {
	for _, c := range s.cases[name] {
		if s.evaluate(c[0], values) == "TRUE" {
			return s.evaluate(c[1], values)
		}
	}
	s.t.Fatalf("the cases of %s are not exhaustive", name)
	return ""
}

// evaluate splits at the loosest operator.
func (s *smv) evaluate(text string, values map[string]string) string {
	truth := func(b bool) string { return strings.ToUpper(strconv.FormatBool(b)) }
	for _, operator := range strings.Fields("| & = != < <= > >= + - * / mod") {
		left, right, found := strings.Cut(text, " "+operator+" ")
		if !found {
			continue
		}
		a, b := s.evaluate(left, values), s.evaluate(right, values)
		if result, ok := map[string]bool{"|": a == "TRUE" || b == "TRUE", "&": a == "TRUE" && b == "TRUE", "=": a == b, "!=": a != b}[operator]; ok {
			return truth(result)
		}
		x, y := s.number(a), s.number(b)
		if result, ok := map[string]bool{"<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y}[operator]; ok {
			return truth(result)
		}
		results := map[string]int{"+": x + y, "-": x - y, "*": x * y}
		if y != 0 {
			results["/"], results["mod"] = x/y, x%y
		}
		return strconv.Itoa(results[operator])
	}
	if strings.Contains(text, " ") {
		s.t.Fatalf("cannot read %q", text)
	}
	if value, isVariable := values[text]; isVariable {
		return value
	}
	return text
}
