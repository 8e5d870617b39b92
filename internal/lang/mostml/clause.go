package mostml

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// topic is what a clause speaks of.
type topic uint8

const (
	attributeTopic topic = iota
	stateTopic
	modeTopic
	signalTopic
)

func (t topic) String() string { return [...]string{"attribute", "state", "mode", "signal"}[t] }

// clause is one condition or effect, with its names not yet resolved.
type clause struct {
	topic      topic
	attribute  word
	comparison Comparison
	// value is the state, mode or signal, or what an attribute is compared with.
	value word
	// operator and second are the rest of an arithmetic effect.
	operator byte
	second   word
	// motion is a word such as "enters" before a state or mode. It may stand in an effect only.
	motion *word
}

var comparisonPhrases = []struct {
	words string
	is    Comparison
}{
	{"equal to", Equal},
	{"less or equal to", LessOrEqual}, {"less than or equal to", LessOrEqual}, {"less than", Less},
	{"greater or equal to", GreaterOrEqual}, {"greater than or equal to", GreaterOrEqual}, {"greater than", Greater},
}

var arithmeticPhrases = []struct {
	words    string
	operator byte
}{
	{"added by", '+'}, {"subtracted by", '-'}, {"multiplied by", '*'}, {"divided by", '/'},
	{"moduled divided by", '%'}, {"moduled divided", '%'}, {"moduled by", '%'},
}

// meaningful words cannot be skipped as part of a subject or as a unit: the sentence would lose a condition or a negation.
var meaningful = []string{
	"state", "mode", "receives", "receive", "equal", "less", "greater", "than", "when", "then", "globally", "future",
	"not", "no", "never", "nor", "neither", "unless", "until", "without", "except", "outside", "cannot", "leaves",
	"was", "were", "previous", "previously",
	"added", "subtracted", "multiplied", "divided", "moduled", "true", "false", "and", "or",
}

var numberPattern = regexp.MustCompile(`^([-+]?\d+)((°|%|\pL)\D*|\pL+/.*)?$`)

func cutComparison(p phrase) (c Comparison, rest phrase, found bool) {
	for _, known := range comparisonPhrases {
		if rest, found = p.cut(known.words); found {
			return known.is, rest, true
		}
	}
	return Equal, p, false
}

// parseGuard reads clauses joined by "and" and "or". before is the word in front of them.
func (r *reader) parseGuard(before word, p phrase) [][]clause {
	terms := [][]clause{nil}
	start, count := 0, 0
	for i := 0; i <= len(p); i++ {
		if i < len(p) && (!p[i].is("and", "or") || p[i].is("or") && i+1 < len(p) && p[i+1].is("equal")) {
			continue
		}
		if count++; count > maxConditions {
			r.fault(before.pos, "there are more than %d conditions here; split the requirement", maxConditions)
			break
		}
		if c, ok := r.parseClause(before, trimComma(p[start:i])); ok {
			if c.operator != 0 {
				r.fault(c.second.pos, "a condition cannot calculate; compare the attribute with a constant")
			}
			if c.motion != nil {
				r.fault(c.motion.pos, `a condition cannot have %s before its %s; write "is in %[2]s %s" or "is not in %[2]s %[3]s"`, c.motion, c.topic, c.value.text)
			}
			terms[len(terms)-1] = append(terms[len(terms)-1], c)
		}
		if i < len(p) {
			if before, start = p[i], i+1; before.is("or") {
				terms = append(terms, nil)
			}
		}
	}
	return terms
}

func trimComma(p phrase) phrase {
	if len(p) > 0 && p[len(p)-1].is(",") {
		return p[:len(p)-1]
	}
	return p
}

func (r *reader) parseClause(before word, p phrase) (clause, bool) {
	if len(p) == 0 {
		r.fault(before.pos, `nothing follows %s; add a clause, such as "it is in state idle"`, before)
		return clause{}, false
	}
	if at := p.index("receives"); at >= 0 {
		return r.parseSignal(p, at)
	}
	if at := p.index("state", "mode"); at >= 0 {
		return r.parseStateOrMode(p, at)
	}
	return r.parseComparison(p)
}

// parseSignal reads "it receives Start signal".
func (r *reader) parseSignal(p phrase, at int) (clause, bool) {
	rest := p[at+1:]
	if len(rest) > 1 && rest[0].is("the", "a", "an") && !rest[1].is("signal") {
		rest = rest[1:]
	}
	if len(rest) == 0 || len(rest) == 1 && rest[0].text == "signal" {
		r.fault(p[at].pos, `the signal has no name; write "it receives Start signal"`)
		return clause{}, false
	}
	name, after := rest[0], rest[1:]
	if len(after) > 0 && after[0].is("signal") {
		after = after[1:]
	}
	return clause{topic: signalTopic, value: name}, r.isSubject(p[:at]) && r.isName(name) && r.ends(after)
}

// parseStateOrMode reads "it is not in state idle", and "its state is equal to idle".
func (r *reader) parseStateOrMode(p phrase, at int) (clause, bool) {
	c := clause{topic: stateTopic}
	if p[at].is("mode") {
		c.topic = modeTopic
	}
	subject, rest := p[:at], p[at+1:]
	if len(rest) > 1 && rest[0].is("is") {
		if rest = rest[1:]; rest[0].is("not") {
			c.comparison, rest = NotEqual, rest[1:]
		}
		if after, found := rest.cut("equal to"); found {
			rest = after
		}
	} else {
		if n := len(subject); n > 1 && subject[n-2].is("equal") && subject[n-1].is("to") {
			subject = subject[:n-2]
		}
		if not := subject.index("not"); not >= 0 {
			c.comparison, subject = NotEqual, slices.Concat(subject[:not], subject[not+1:])
		}
		c.motion = motionIn(subject)
	}
	if len(rest) == 0 {
		r.fault(p[at].pos, `the %s has no name after it; write "it is in %[1]s idle"`, c.topic)
		return c, false
	}
	c.value = rest[0]
	return c, r.isSubject(subject) && r.isName(c.value) && r.ends(rest[1:])
}

// motionIn returns the last word of a subject, unless that only says where the machine is.
func motionIn(subject phrase) *word {
	for _, w := range slices.Backward(subject) {
		switch {
		case w.is("in", "is", "are", "be", "has", "it", "its"):
			return nil
		case !w.is("the", "a"):
			return &w
		}
	}
	return nil
}

// parseComparison reads "its level is less than 5 mm", and "its level is equal to level added by 1".
func (r *reader) parseComparison(p phrase) (clause, bool) {
	verb := p.index("is", "will", "shall", "should")
	if verb < 1 {
		r.fault(p[0].pos, `cannot read %s; write "it is in state X", "it is in mode X", "it receives X signal" or "its X is equal to 5"`, word{text: p.String()})
		return clause{}, false
	}
	c, rest := clause{attribute: p[verb-1]}, p[verb+1:]
	negated := len(rest) > 0 && rest[0].is("not")
	if negated {
		rest = rest[1:]
	}
	if len(rest) > 0 && rest[0].is("be") {
		rest = rest[1:]
	}
	var compared bool
	c.comparison, rest, compared = cutComparison(rest)
	if negated {
		c.comparison = c.comparison.opposite()
	}
	if len(rest) == 0 || !compared && !isLiteral(rest[0]) {
		r.fault(p[verb].pos, `expected a state, a mode, or a comparison and a value after %s; write "in state X", "in mode X", `+
			`"equal to 5", "less than 5", "less or equal to 5", "greater than 5" or "greater or equal to 5"`, p[verb])
		return c, false
	}
	c.value, rest = rest[0], skipUnit(rest)
	for _, known := range arithmeticPhrases {
		if after, found := rest.cut(known.words); found && len(after) > 0 {
			c.operator, c.second, rest = known.operator, after[0], skipUnit(after)
			break
		}
	}
	return c, r.isSubject(p[:verb-1]) && r.isName(c.attribute) && r.ends(rest)
}

// skipUnit returns what follows the value that p starts with. A number may have one word for its unit.
func skipUnit(p phrase) phrase {
	if len(p) > 1 && strings.ContainsAny(p[0].text[:1], "+-0123456789") && !p[1].is(meaningful...) &&
		!isLiteral(p[1]) && !strings.ContainsAny(p[1].text[:1], punctuation+"+-*0123456789") {
		return p[2:]
	}
	return p[1:]
}

// isSubject checks words such as "the car is in", which the notation leaves free.
func (r *reader) isSubject(p phrase) bool {
	for _, w := range p {
		lower := strings.ToLower(w.text)
		if w.is(meaningful...) || strings.HasSuffix(lower, "n't") || strings.HasSuffix(lower, "n’t") || strings.ContainsAny(lower, punctuation+"()<>!") {
			r.fault(w.pos, `%s has no place here; join two conditions with "and" or "or", use no parentheses, and negate with "is not"`, w)
			return false
		}
	}
	return true
}

func (r *reader) isName(w word) bool {
	ok := w.isName()
	if !ok {
		r.fault(w.pos, "%s is not a name; write one word of letters, digits and _", w)
	}
	return ok
}

func (r *reader) ends(rest phrase) bool {
	switch {
	case len(rest) == 0:
	case rest[0].is(".") && len(rest) > 1:
		r.fault(rest[1].pos, "this text follows a full stop and has no id; give it one, or make it a comment with //")
	default:
		r.fault(rest[0].pos, `unexpected %s; write a name as one word, join conditions with "and" or "or", and give each effect a requirement of its own`, rest[0])
	}
	return len(rest) == 0
}

func isLiteral(w word) bool {
	return w.is("TRUE", "FALSE") || numberPattern.MatchString(w.text) || w.isQuoted()
}

// number reads a whole number of 32 bits. A unit may follow it without a space.
func (r *reader) number(w word) (int64, bool) {
	parts := numberPattern.FindStringSubmatch(w.text)
	if parts == nil {
		r.fault(w.pos, "%s is not a whole number; write one, in a smaller unit if need be", w)
		return 0, false
	}
	n, err := strconv.ParseInt(parts[1], 10, 32)
	if err != nil {
		r.fault(w.pos, "%s does not fit in 32 bits; use a larger unit", w)
	}
	return n, err == nil
}
