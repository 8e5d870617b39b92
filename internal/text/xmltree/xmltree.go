// Package xmltree reads an XML file of bounded size and depth into memory.
package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	maxDepth    = 200
	maxElements = 1_000_000 // and as many attributes
)

// Element is a node, without namespaces. A nil element is empty.
type Element struct {
	Name       string
	Attributes []xml.Attr
	Text       []byte
	Children   []*Element
	// Line is where its opening tag ends.
	Line int
}

// Fault says why a text cannot be read.
type Fault struct {
	Line    int
	Message string
	// TooLarge tells a file that is beyond a limit from one that is damaged.
	TooLarge bool
}

// Parse reads text in UTF-8, whatever it declares, and returns an element whose child is the root.
func Parse(text string) (*Element, *Fault) {
	if strings.Count(text, "=") > maxElements { // The decoder would take all those of a tag at once.
		return nil, &Fault{1, fmt.Sprintf("the XML has more than %d attributes", maxElements), true}
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open := []*Element{{}}
	for count := 0; ; {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return open[0], nil
		} else if fault, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, &Fault{fault.Line, fmt.Sprintf("this is not valid XML (%s)", fault.Msg), false}
		} else if err != nil {
			return nil, &Fault{line, fmt.Sprintf("cannot read this XML (%v)", err), false}
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			if count++; len(open) > maxDepth || count > maxElements {
				return nil, &Fault{line, fmt.Sprintf("the XML is more than %d levels deep, or has more than %d elements", maxDepth, maxElements), true}
			}
			e := &Element{Name: token.Name.Local, Attributes: token.Attr, Line: line}
			parent.Children, open = append(parent.Children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.Text = append(parent.Text, token...)
		}
	}
}

// Attribute returns the value of an attribute, or "".
func (e *Element) Attribute(name string) string {
	if e != nil {
		for _, a := range e.Attributes {
			if a.Name.Local == name {
				return a.Value
			}
		}
	}
	return ""
}

// All returns the elements of a name below e, but not those within them.
func (e *Element) All(name string) (found []*Element) {
	if e == nil {
		return nil
	}
	for _, child := range e.Children {
		if child.Name == name {
			found = append(found, child)
		} else {
			found = append(found, child.All(name)...)
		}
	}
	return found
}

// Child follows a path of names.
func (e *Element) Child(path ...string) *Element {
	if e == nil || len(path) == 0 {
		return e
	}
	for _, child := range e.Children {
		if child.Name == path[0] {
			return child.Child(path[1:]...)
		}
	}
	return nil
}

// Words returns the text of e and of all below it, on one line.
func (e *Element) Words() string {
	if e == nil {
		return ""
	}
	words := strings.Fields(string(e.Text))
	for _, child := range e.Children {
		if text := child.Words(); text != "" {
			words = append(words, text)
		}
	}
	return strings.Join(words, " ")
}
