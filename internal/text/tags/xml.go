package tags

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	maxDepth       = 200
	maxXMLElements = 1_000_000 // and as many attributes
)

var startsXML = pattern(`^\s*<[?!\pL]`)

// element is a node of an XML file, without namespaces. A nil element is empty.
type element struct {
	name       string
	attributes []xml.Attr
	text       []byte
	children   []*element
	// line is where its opening tag ends.
	line int
}

func (e *element) attribute(name string) string {
	if e != nil {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return ""
}

// all returns the elements of a name below e, but not those within them.
func (e *element) all(name string) (found []*element) {
	if e == nil {
		return nil
	}
	for _, child := range e.children {
		if child.name == name {
			found = append(found, child)
		} else {
			found = append(found, child.all(name)...)
		}
	}
	return found
}

// child follows a path of names.
func (e *element) child(path ...string) *element {
	if e == nil || len(path) == 0 {
		return e
	}
	for _, child := range e.children {
		if child.name == path[0] {
			return child.child(path[1:]...)
		}
	}
	return nil
}

// words returns the text of e and of all below it, on one line.
func (e *element) words() string {
	if e == nil {
		return ""
	}
	words := strings.Fields(string(e.text))
	for _, child := range e.children {
		if text := child.words(); text != "" {
			words = append(words, text)
		}
	}
	return strings.Join(words, " ")
}

func (l *list) parseXML(text string) (*element, error) {
	if strings.Count(text, "=") > maxXMLElements { // The decoder would take all those of a tag at once.
		return nil, l.errorAt(1, "the XML has more than %d attributes; export only the variables", maxXMLElements)
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // It is UTF-8 by now.
	open := []*element{{}}
	for count := 0; ; {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return open[0], nil
		} else if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, l.errorAt(fault.Line, "this is not valid XML (%s); export it again", fault.Msg)
		} else if err != nil {
			return nil, l.errorAt(line, "cannot read this XML (%v); export it again", err)
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			if count++; len(open) > maxDepth || count > maxXMLElements {
				return nil, l.errorAt(line, "the XML is more than %d levels deep, or has more than %d elements; export only the variables", maxDepth, maxXMLElements)
			}
			e := &element{name: token.Name.Local, attributes: token.Attr, line: line}
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.text = append(parent.text, token...)
		}
	}
}

func (l *list) readXML(text string) error {
	document, err := l.parseXML(text)
	if err != nil || len(document.children) == 0 {
		return err
	}
	switch root := document.children[0]; root.name {
	case "TcPlcObject":
		if declaration := root.child("GVL", "Declaration"); declaration != nil {
			return l.readGlobals(string(declaration.text), root.child("GVL").attribute("Name"), declaration.line)
		}
		return l.errorAt(root.line, "this TwinCAT file is not a list of global variables; name a .TcGVL file")
	case "GVL": // as CODESYS exports network variables
		if declarations := root.child("Declarations"); declarations != nil {
			return l.readGlobals(string(declarations.text), l.stem(), declarations.line)
		}
		return nil
	case "project":
		return l.addVariables(plcOpenVariables(root))
	case "Tagtable":
		return l.addVariables(tiaVariables(root))
	default:
		return l.errorAt(root.line, "this XML starts with %s, and is no list of tags that plcmon knows; export PLCopen XML, a .TcGVL file or a TIA Portal tag table", names.Quote(root.name))
	}
}

func tiaVariables(table *element) (all []variable) {
	for _, e := range table.all("Tag") {
		tag := Tag{Name: strings.TrimSpace(string(e.text)), Address: e.attribute("addr"), Comment: e.attribute("remark"), Line: e.line}
		all = append(all, variable{Tag: tag, typ: e.attribute("type")})
	}
	return all
}

// plcOpenVariables returns the global variables, and those of programs. Of these, one without an address gets the program's name before its own.
func plcOpenVariables(project *element) (all []variable) {
	read := func(block *element, scope string, isQualified func(Tag) bool) {
		for _, e := range block.children {
			if e.name == "variable" {
				tag := Tag{Name: e.attribute("name"), Address: e.attribute("address"), Comment: e.child("documentation").words(), Line: e.line}
				isConstant := block.attribute("constant") == "true" || block.attribute("constant") == "1"
				all = append(all, variable{tag, plcOpenType(e.child("type")), e.child("initialValue", "simpleValue").attribute("value"), scope, isQualified(tag), isConstant})
			}
		}
	}
	for _, block := range project.all("globalVars") {
		isQualified := slices.ContainsFunc(block.child("addData").all("Attribute"), func(e *element) bool { return e.attribute("Name") == "qualified_only" })
		read(block, block.attribute("name"), func(Tag) bool { return isQualified })
	}
	for _, pou := range project.all("pou") {
		if pou.attribute("pouType") != "program" {
			continue
		}
		for _, kind := range []string{"inputVars", "outputVars", "localVars"} {
			for _, block := range pou.child("interface").all(kind) {
				read(block, pou.attribute("name"), func(t Tag) bool { return t.Address == "" })
			}
		}
	}
	return all
}

// plcOpenType returns a type as Structured Text has it.
func plcOpenType(holder *element) string {
	if holder == nil || len(holder.children) == 0 {
		return ""
	}
	switch e := holder.children[0]; e.name {
	case "array":
		var bounds []string
		for _, dimension := range e.children {
			if dimension.name == "dimension" {
				bounds = append(bounds, dimension.attribute("lower")+".."+dimension.attribute("upper"))
			}
		}
		return "ARRAY[" + strings.Join(bounds, ",") + "] OF " + plcOpenType(e.child("baseType"))
	case "subrangeSigned", "subrangeUnsigned":
		return plcOpenType(e.child("baseType"))
	default:
		return cmp.Or(e.attribute("name"), e.name)
	}
}
