// Package ears reads requirements written as sentences, and lowers them to the text form of EDTL.
//
// A file has declarations as in EDTL, a glossary that gives each phrase its formula, and sentences.
// What each sentence means is in docs/sentences.md.
package ears

import (
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The limits are far above real use. They keep a wrong or runaway file from taking the machine.
const (
	maxTokens         = 1_000_000
	maxSentences      = 5000
	maxSentenceTokens = 500
	maxPhraseTokens   = 30
	maxPhraseLength   = 200 // in bytes
	maxMembers        = 32  // of a list of agents or phrases
	maxBookings       = 16  // of one agent
	maxPhrases        = 20_000
	maxLoweredSize    = 8 << 20 // in bytes
	maxFaults         = 200
)

// Lower returns a file of sentences, and its text form with all the faults in it.
// Without an Expander, only the names that the file writes out are phrases.
func Lower(name, text string, expand Expander) (*File, *source.Lowering) {
	f, sentences := readExpanded(name, text, expand, false)
	f.readSentences(sentences)
	if f.size > maxLoweredSize {
		return f, f.out
	}
	if len(f.ids) == 0 && !f.hasREQ && len(f.out.Faults) == 0 {
		f.out.Fault(formula.Position{File: name, Line: 1, Column: 1},
			`there is no sentence in this file; add one, such as "S1: when start is pressed, the conveyor shall run."`)
	}
	f.size = 0 // counted again, as it is written
	for _, s := range f.sentences {
		f.lower(s)
	}
	return f, f.out
}

// File is a file of sentences.
type File struct {
	text     string
	out      *source.Lowering
	interval time.Duration
	glossary glossary
	agents   []*entry
	// forPatterns lets an agent hold several resources, and say "as" what.
	forPatterns bool
	// sentences are those without a fault. byID has the others too, as nil.
	sentences []*sentence
	byID      map[string]*sentence
	ids       []string
	isID      map[string]bool // known before any sentence is parsed
	hasREQ    bool            // or a form that may make one
	hasForms  bool
	expand    Expander
	value     func(name string) *formula.Node // from expand, once a sentence names a time
	units     units
	guesses   []Guess
	size      int // of the rules so far, in bytes
}

// readExpanded reads the file again if its blocks declare more than they write out.
func readExpanded(name, text string, expand Expander, forPatterns bool) (f *File, sentences [][]token) {
	f, sentences = read(name, text, Declarations{}, forPatterns)
	if f.hasForms && expand != nil {
		f, sentences = read(name, text, expand(f.out), forPatterns)
	}
	f.expand = expand
	return f, sentences
}

// read lowers the declarations and the glossary. The sentences must wait for the whole glossary.
func read(name, text string, known Declarations, forPatterns bool) (f *File, sentences [][]token) {
	f = &File{
		text: text, out: &source.Lowering{}, glossary: glossary{byKey: map[string]*entry{}, events: map[string]bool{}},
		byID: map[string]*sentence{}, isID: map[string]bool{}, forPatterns: forPatterns,
	}
	f.interval, f.value = known.Interval, known.Value
	for _, d := range known.Names {
		f.glossary.declare(d.Name, f.glossary.isEvent(phraseTokens(d.Formula), 0))
	}
	// A tag list may be long. Its names are phrases, but only some serve as hints and count against the limit.
	f.glossary.phrases = f.glossary.phrases[:min(len(f.glossary.phrases), maxPhrases/4)]
	for rest := lex(f.out, name, text); len(rest) > 0 && !f.full(); {
		length := 1
		switch first := rest[0]; {
		case first.is(";"):
		case startsSentence(rest):
			length = f.statementLength(rest)
			sentences, f.isID[names.Key(first.text)] = append(sentences, rest[:length]), true
		case first.kind == quotedToken:
			length = f.statementLength(rest)
			f.readEntry(withoutStop(rest[:length]))
		case closing(rest) != "":
			length = f.copyBlock(rest)
		default:
			length = untilStatement(rest)
			f.stray(rest[:length])
		}
		rest = rest[length:]
	}
	return f, sentences
}

func (f *File) readSentences(sentences [][]token) {
	f.units = units{}
	for _, tokens := range sentences {
		f.units.collect(tokens[2:])
	}
	for i, tokens := range sentences {
		if i == maxSentences {
			f.fault(tokens[0], "the file has more than %d sentences; split it", maxSentences)
		}
		if i < maxSentences && !f.full() && f.size <= maxLoweredSize {
			f.readSentence(tokens)
		}
	}
	f.link()
}

func (f *File) fault(at token, format string, args ...any) {
	if !f.full() && at.text != source.Hole { // the lexer has reported that
		f.out.Fault(at.pos, format, args...)
	}
}

// fits counts a rule towards the limit, since one sentence about many agents makes a great deal of text.
// Its words do not count: they grow only with the sentence.
func (f *File) fits(s *sentence, r rule) bool {
	r.words = words{}
	wasWithin := f.size <= maxLoweredSize
	if f.size += len(r.text(s)); wasWithin && f.size > maxLoweredSize {
		f.fault(s.id, "the sentences up to here make more than %d MiB of requirements; split the file", maxLoweredSize>>20)
	}
	return f.size <= maxLoweredSize
}

func (f *File) full() bool { return len(f.out.Faults) >= maxFaults }

func (f *File) stray(tokens []token) {
	t := tokens[0]
	remedy := names.Hint(t.text, []string{"INTERVAL", "VAR", "VAR_INPUT", "VAR_OUTPUT"}, `start a sentence with an id and a colon, as in "S1: when …"`)
	switch {
	case !f.forPatterns && isEventB(tokens):
		f.fault(t, inOtherFile)
		return
	case t.is("SEMANTICS"):
		remedy = "sentences have one meaning, so remove this setting"
	case t.is("“", "„"):
		remedy = `put a phrase in straight quotes, "like these"`
	}
	f.fault(t, "expected a declaration, a phrase in quotes or a sentence's id, found %s; %s", t, remedy)
}

func startsSentence(tokens []token) bool {
	return len(tokens) > 1 && tokens[0].kind == wordToken && tokens[1].is(":")
}

func startsEntry(tokens []token) bool {
	return len(tokens) > 1 && tokens[0].kind == quotedToken && tokens[1].is("means", "holds")
}

// untilStatement counts the tokens up to a full stop, or up to a line that starts something else.
func untilStatement(tokens []token) int {
	for i, t := range tokens {
		switch rest := tokens[i:]; {
		case t.kind == stopToken:
			return i + 1
		case i > 0 && t.startsLine && (startsSentence(rest) || startsEntry(rest) || t.is("VAR", "VAR_INPUT", "VAR_OUTPUT")):
			return i
		}
	}
	return len(tokens)
}

func (f *File) statementLength(tokens []token) int {
	length := untilStatement(tokens)
	if last := tokens[length-1]; last.kind != stopToken {
		f.fault(endAfter(last), "expected a full stop after %s; end each sentence and each entry of the glossary with one", last)
	}
	return length
}

func withoutStop(tokens []token) []token {
	if last := len(tokens) - 1; tokens[last].kind == stopToken {
		return tokens[:last]
	}
	return tokens
}

func endAfter(t token) token {
	t.pos.Column += len([]rune(t.text))
	return token{pos: t.pos}
}
