package eventb

import (
	"slices"
	"strings"
)

// Op is an operator. Its value is Rodin's symbol, where it has one of its own.
type Op string

// The operators. Those that stand between their arguments have exactly two, so a ∧ b ∧ c is (a ∧ b) ∧ c.
const (
	Name   Op = "a name"
	Number Op = "a number" // never negative

	True            Op = "⊤" // a predicate, unlike TrueValue
	False           Op = "⊥"
	Not             Op = "¬"
	And             Op = "∧"
	Or              Op = "∨"
	Implies         Op = "⇒"
	Iff             Op = "⇔"
	ForAll          Op = "∀"
	Exists          Op = "∃"
	Equal           Op = "="
	NotEqual        Op = "≠"
	In              Op = "∈"
	NotIn           Op = "∉"
	Less            Op = "<"
	AtMost          Op = "≤"
	Greater         Op = ">"
	AtLeast         Op = "≥"
	Subset          Op = "⊆"
	NotSubset       Op = "⊈"
	ProperSubset    Op = "⊂"
	NotProperSubset Op = "⊄"
	Finite          Op = "finite"
	Partition       Op = "partition"

	TrueValue  Op = "TRUE"
	FalseValue Op = "FALSE"
	Booleans   Op = "BOOL"
	Bool       Op = "bool"
	Integers   Op = "ℤ"
	Naturals   Op = "ℕ"
	Naturals1  Op = "ℕ1"
	Plus       Op = "+"
	Minus      Op = "−"
	Times      Op = "∗"
	Divide     Op = "÷"
	Mod        Op = "mod"
	Power      Op = "^"
	Negate     Op = "a minus sign"
	Succ       Op = "succ"
	Pred       Op = "pred"
	Interval   Op = "‥"
	Card       Op = "card"
	Min        Op = "min"
	Max        Op = "max"

	Empty                    Op = "∅"
	Set                      Op = "{…}" // lists one member or more
	Pow                      Op = "ℙ"
	Pow1                     Op = "ℙ1"
	Product                  Op = "×"
	Union                    Op = "∪"
	Inter                    Op = "∩"
	Difference               Op = "∖"
	UnionOf                  Op = "union" // of a set of sets
	InterOf                  Op = "inter" // of a set of sets
	Maplet                   Op = "↦"
	Dom                      Op = "dom"
	Ran                      Op = "ran"
	Inverse                  Op = "∼"
	Apply                    Op = "…(…)" // the function, then its argument
	Image                    Op = "…[…]"
	Identity                 Op = "id"
	First                    Op = "prj1"
	Second                   Op = "prj2"
	DomRestrict              Op = "◁"
	DomSubtract              Op = "⩤"
	RanRestrict              Op = "▷"
	RanSubtract              Op = "⩥"
	Forward                  Op = ";"
	Backward                 Op = "∘"
	Override                 Op = "\ue103"
	DirectProduct            Op = "⊗"
	Parallel                 Op = "∥"
	Relations                Op = "↔"
	TotalRelations           Op = "\ue100"
	SurjectiveRelations      Op = "\ue101"
	TotalSurjectiveRelations Op = "\ue102"
	PartialFunctions         Op = "⇸"
	Functions                Op = "→"
	PartialInjections        Op = "⤔"
	Injections               Op = "↣"
	PartialSurjections       Op = "⤀"
	Surjections              Op = "↠"
	Bijections               Op = "⤖"

	// These four have Bound names, a predicate and an expression: {x · P ∣ E}. In a Lambda the expression is the whole pair,
	// pattern ↦ value, so that it means the same as a Comprehension.
	Comprehension Op = "{…∣…}"
	Lambda        Op = "λ"
	UnionOver     Op = "⋃"
	InterOver     Op = "⋂"

	// OfType is E ⦂ T, which means E. A bound name that is written with a type has that type as its one argument.
	OfType Op = "⦂"

	Becomes     Op = "≔" // this and the next two are for an Action
	BecomesIn   Op = ":∈"
	BecomesSuch Op = ":∣"
)

// Punctuation, which is in no tree.
const (
	dot Op = "·"
	bar Op = "∣"
)

// level says how tightly an operator binds, as in Rodin's grammar.
type level int

const (
	quantifier level = iota + 1
	implication
	junction
	negation
	comparison
	pair
	typing
	arrow
	setOperation
	interval
	sum
	product
	power
	postfix
	call // name(arguments)
	atom
)

// operator is all that the lexer, the parser, the printer and the check know about an Op.
type operator struct {
	level level
	// The other spellings.
	spellings string
	// The types of the arguments and then of the result. The last argument may repeat. P is a predicate, Z and B are integers and
	// Booleans, a to d are any types, Sx is a set of x, *xy is a pair, and Rxy is a relation.
	signature string
	// The operators of its level that may follow it without brackets.
	before []Op
}

var (
	sums         = []Op{Plus, Minus}
	products     = []Op{Times, Divide, Mod}
	restrictions = []Op{Inter, Difference, Forward, DirectProduct, RanRestrict, RanSubtract}
)

var operators = map[Op]operator{
	Name:   {atom, "", "", nil},
	Number: {atom, "", "Z", nil},

	ForAll:  {quantifier, "!", "P P", nil},
	Exists:  {quantifier, "#", "P P", nil},
	Implies: {implication, "=> ⟹", "P P P", nil},
	Iff:     {implication, "<=> ⟺", "P P P", nil},
	And:     {junction, "&", "P P P", []Op{And}},
	Or:      {junction, "or", "P P P", []Op{Or}},
	Not:     {negation, "not", "P P", nil},
	True:    {atom, "true", "P", nil},
	False:   {atom, "false", "P", nil},

	Equal:           {comparison, "", "a a P", nil},
	NotEqual:        {comparison, "/=", "a a P", nil},
	In:              {comparison, ":", "a Sa P", nil},
	NotIn:           {comparison, "/:", "a Sa P", nil},
	Less:            {comparison, "", "Z Z P", nil},
	AtMost:          {comparison, "<=", "Z Z P", nil},
	Greater:         {comparison, "", "Z Z P", nil},
	AtLeast:         {comparison, ">=", "Z Z P", nil},
	Subset:          {comparison, "<:", "Sa Sa P", nil},
	NotSubset:       {comparison, "/<:", "Sa Sa P", nil},
	ProperSubset:    {comparison, "<<:", "Sa Sa P", nil},
	NotProperSubset: {comparison, "/<<:", "Sa Sa P", nil},
	Finite:          {call, "", "Sa P", nil},
	Partition:       {call, "", "Sa P", nil},

	TrueValue:  {atom, "", "B", nil},
	FalseValue: {atom, "", "B", nil},
	Booleans:   {atom, "", "SB", nil},
	Bool:       {call, "", "P B", nil},

	Integers:  {atom, "INT", "SZ", nil},
	Naturals:  {atom, "NAT", "SZ", nil},
	Naturals1: {atom, "NAT1 ℕ₁", "SZ", nil},
	Succ:      {atom, "", "RZZ", nil},
	Pred:      {atom, "", "RZZ", nil},
	Interval:  {interval, "..", "Z Z SZ", nil},
	Plus:      {sum, "", "Z Z Z", sums},
	Minus:     {sum, "-", "Z Z Z", sums},
	Negate:    {sum, "", "Z Z", sums},
	Times:     {product, "*", "Z Z Z", products},
	Divide:    {product, "/", "Z Z Z", products},
	Mod:       {product, "", "Z Z Z", products},
	Power:     {power, "", "Z Z Z", nil},
	Card:      {call, "", "Sa Z", nil},
	Min:       {call, "", "SZ Z", nil},
	Max:       {call, "", "SZ Z", nil},

	Empty:         {atom, "{}", "Sa", nil},
	Set:           {atom, "", "a Sa", nil},
	Comprehension: {atom, "", "P a Sa", nil},
	Lambda:        {quantifier, "%", "P a Sa", nil},
	UnionOver:     {quantifier, "UNION", "P Sa Sa", nil},
	InterOver:     {quantifier, "INTER", "P Sa Sa", nil},
	Pow:           {call, "POW", "Sa SSa", nil},
	Pow1:          {call, "POW1 ℙ₁", "Sa SSa", nil},
	UnionOf:       {call, "", "SSa Sa", nil},
	InterOf:       {call, "", "SSa Sa", nil},
	Union:         {setOperation, `\/`, "Sa Sa Sa", []Op{Union}},
	Inter:         {setOperation, `/\`, "Sa Sa Sa", []Op{Inter, Difference, RanRestrict, RanSubtract}},
	Difference:    {setOperation, `\`, "Sa Sa Sa", nil},
	Product:       {setOperation, "**", "Sa Sb Rab", []Op{Product}},
	OfType:        {typing, "oftype", "a Sa a", nil},

	Maplet:        {pair, "|-> ,,", "a b *ab", []Op{Maplet}},
	Dom:           {call, "", "Rab Sa", nil},
	Ran:           {call, "", "Rab Sb", nil},
	Inverse:       {postfix, "~ ⁻¹", "Rab Rba", nil},
	Apply:         {postfix, "", "Rab a b", nil},
	Image:         {postfix, "", "Rab Sa Sb", nil},
	Identity:      {atom, "", "Raa", nil},
	First:         {atom, "", "R*aba", nil},
	Second:        {atom, "", "R*abb", nil},
	DomRestrict:   {setOperation, "<|", "Sa Rab Rab", restrictions},
	DomSubtract:   {setOperation, "<<|", "Sa Rab Rab", restrictions},
	RanRestrict:   {setOperation, "|>", "Rab Sb Rab", nil},
	RanSubtract:   {setOperation, "|>>", "Rab Sb Rab", nil},
	Forward:       {setOperation, "", "Rab Rbc Rac", []Op{Forward, RanRestrict, RanSubtract}},
	Backward:      {setOperation, "circ", "Rbc Rab Rac", []Op{Backward}},
	Override:      {setOperation, "<+", "Rab Rab Rab", []Op{Override}},
	DirectProduct: {setOperation, "><", "Rab Rac Ra*bc", nil},
	Parallel:      {setOperation, "||", "Rac Rbd R*ab*cd", nil},

	Relations:                {arrow, "<->", "Sa Sb SRab", nil},
	TotalRelations:           {arrow, "<<->", "Sa Sb SRab", nil},
	SurjectiveRelations:      {arrow, "<->>", "Sa Sb SRab", nil},
	TotalSurjectiveRelations: {arrow, "<<->>", "Sa Sb SRab", nil},
	PartialFunctions:         {arrow, "+->", "Sa Sb SRab", nil},
	Functions:                {arrow, "-->", "Sa Sb SRab", nil},
	PartialInjections:        {arrow, ">+>", "Sa Sb SRab", nil},
	Injections:               {arrow, ">->", "Sa Sb SRab", nil},
	PartialSurjections:       {arrow, "+>> +->>", "Sa Sb SRab", nil},
	Surjections:              {arrow, "->> -->>", "Sa Sb SRab", nil},
	Bijections:               {arrow, ">->>", "Sa Sb SRab", nil},

	Becomes:     {spellings: ":="},
	BecomesIn:   {spellings: "::"},
	BecomesSuch: {spellings: ":|"},
	dot:         {spellings: ". ⋅"},
	bar:         {spellings: "|"},
}

// spelled finds an operator by any of its spellings.
var spelled = func() map[string]Op {
	all := map[string]Op{}
	for op, o := range operators {
		for _, spelling := range append(strings.Fields(o.spellings), string(op)) {
			if !strings.ContainsAny(spelling, " …") {
				all[spelling] = op
			}
		}
	}
	return all
}()

func (op Op) level() level { return operators[op].level }

func (op Op) isInfix() bool {
	return op.level() > quantifier && op.level() < postfix && op != Not && op != Negate
}

// fitsLeftOf reports whether a formula with op at its top is the left operand of next without brackets.
func (op Op) fitsLeftOf(next Op) bool {
	return op.level() > next.level() || slices.Contains(operators[op].before, next)
}

// IsPredicate tells a predicate from an expression.
func (f *Formula) IsPredicate() bool { return strings.HasSuffix(operators[f.Op].signature, "P") }
