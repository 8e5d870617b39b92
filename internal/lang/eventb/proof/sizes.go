package proof

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

const defaultSize = 3

// sizes holds the number of members of each carrier set.
type sizes map[string]int

func (s sizes) String() string {
	if len(s) == 0 {
		return "with no carrier sets"
	}
	var each []string
	for _, set := range slices.Sorted(maps.Keys(s)) {
		each = append(each, fmt.Sprintf("%s=%d", set, s[set]))
	}
	return "at size " + strings.Join(each, ", ")
}

// CheckSizes returns the error that [Prove] would return for these [Options.Sizes].
func CheckSizes(p *eventb.Project, options []string) error {
	_, err := sizesOf(p.Contexts, options)
	return err
}

// sizesOf takes the size of a set from SET=N, else from the axioms, else from N. A theorem states no size: it would prove itself.
func sizesOf(contexts []*eventb.Context, options []string) (sizes, error) {
	s, other := sizes{}, defaultSize
	for _, c := range contexts {
		for _, set := range c.Sets {
			s[set.Name] = 0
		}
	}
	for _, option := range options {
		at := strings.LastIndex(option, "=")
		n, err := strconv.Atoi(strings.TrimSpace(option[at+1:]))
		if err != nil || n < 1 || n > maxListed {
			return nil, fmt.Errorf("--size %s: write N or SET=N, with N from 1 to %d", names.Quote(option), maxListed)
		}
		if at < 0 {
			other = n
			continue
		}
		set := source.Normalize(strings.TrimSpace(option[:at]))
		if _, ok := s[set]; !ok {
			hint := names.Hint(set, slices.Sorted(maps.Keys(s)), "name one that a context lists under sets")
			return nil, fmt.Errorf("--size: there is no carrier set %s; %s", names.Quote(set), hint)
		}
		s[set] = n
	}
	for _, axiom := range axiomsOf(contexts) {
		for _, f := range conjuncts(axiom.Formula) {
			if set, n := statedSize(f); n >= 1 && n <= maxListed && s[set] == 0 && !axiom.Theorem {
				s[set] = n
			}
		}
	}
	for set, n := range s {
		s[set] = cmp.Or(n, other)
	}
	return s, nil
}

// statedSize reads card(S) = n, or an enumeration.
func statedSize(f *eventb.Formula) (set string, size int) {
	if f.Op == eventb.Equal {
		for i, side := range f.Args {
			if n, err := strconv.Atoi(f.Args[1-i].Name); err == nil && side.Op == eventb.Card && isCarrier(side.Args[0]) {
				return side.Args[0].Name, n
			}
		}
	}
	set, members := enumeration(f)
	return set, len(members)
}

// enumeration reads partition(S, {a}, {b}) or S = {a, b}, of a carrier set and names.
func enumeration(f *eventb.Formula) (set string, members []string) {
	args := f.Args
	if f.Op == eventb.Equal && isCarrier(args[1]) {
		args = []*eventb.Formula{args[1], args[0]}
	}
	if f.Op != eventb.Partition && f.Op != eventb.Equal || !isCarrier(args[0]) {
		return "", nil
	}
	for _, part := range args[1:] {
		if part.Op != eventb.Set || slices.ContainsFunc(part.Args, func(m *eventb.Formula) bool { return m.Op != eventb.Name }) {
			return "", nil
		}
		for _, m := range part.Args {
			if !slices.Contains(members, m.Name) {
				members = append(members, m.Name)
			}
		}
	}
	return args[0].Name, members
}
