package tags

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/xmltree"
)

var startsXML = pattern(`^\s*<[?!\pL]`)

func (l *list) readXML(text string) error {
	document, fault := xmltree.Parse(text)
	switch {
	case fault != nil && fault.TooLarge:
		return l.errorAt(fault.Line, "%s; export only the variables", fault.Message)
	case fault != nil:
		return l.errorAt(fault.Line, "%s; export it again", fault.Message)
	case len(document.Children) == 0:
		return nil
	}
	switch root := document.Children[0]; root.Name {
	case "TcPlcObject":
		if declaration := root.Child("GVL", "Declaration"); declaration != nil {
			return l.readGlobals(string(declaration.Text), root.Child("GVL").Attribute("Name"), declaration.Line)
		}
		return l.errorAt(root.Line, "this TwinCAT file is not a list of global variables; name a .TcGVL file")
	case "GVL": // as CODESYS exports network variables
		if declarations := root.Child("Declarations"); declarations != nil {
			return l.readGlobals(string(declarations.Text), l.stem(), declarations.Line)
		}
		return nil
	case "project":
		return l.addVariables(plcOpenVariables(root))
	case "Tagtable":
		return l.addVariables(tiaVariables(root))
	default:
		return l.errorAt(root.Line, "this XML starts with %s, and is no list of tags that plcmon knows; export PLCopen XML, a .TcGVL file or a TIA Portal tag table", names.Quote(root.Name))
	}
}

func tiaVariables(table *xmltree.Element) (all []variable) {
	for _, e := range table.All("Tag") {
		tag := Tag{Name: strings.TrimSpace(string(e.Text)), Address: e.Attribute("addr"), Comment: e.Attribute("remark"), Line: e.Line}
		all = append(all, variable{Tag: tag, typ: e.Attribute("type")})
	}
	return all
}

// plcOpenVariables returns the global variables, and those of programs. Of these, one without an address gets the program's name before its own.
func plcOpenVariables(project *xmltree.Element) (all []variable) {
	read := func(block *xmltree.Element, scope string, isQualified func(Tag) bool) {
		for _, e := range block.Children {
			if e.Name == "variable" {
				tag := Tag{Name: e.Attribute("name"), Address: e.Attribute("address"), Comment: e.Child("documentation").Words(), Line: e.Line}
				isConstant := block.Attribute("constant") == "true" || block.Attribute("constant") == "1"
				all = append(all, variable{tag, plcOpenType(e.Child("type")), e.Child("initialValue", "simpleValue").Attribute("value"), scope, isQualified(tag), isConstant})
			}
		}
	}
	for _, block := range project.All("globalVars") {
		isQualified := slices.ContainsFunc(block.Child("addData").All("Attribute"), func(e *xmltree.Element) bool { return e.Attribute("Name") == "qualified_only" })
		read(block, block.Attribute("name"), func(Tag) bool { return isQualified })
	}
	for _, pou := range project.All("pou") {
		if pou.Attribute("pouType") != "program" {
			continue
		}
		for _, kind := range []string{"inputVars", "outputVars", "localVars"} {
			for _, block := range pou.Child("interface").All(kind) {
				read(block, pou.Attribute("name"), func(t Tag) bool { return t.Address == "" })
			}
		}
	}
	return all
}

// plcOpenType returns a type as Structured Text has it.
func plcOpenType(holder *xmltree.Element) string {
	if holder == nil || len(holder.Children) == 0 {
		return ""
	}
	switch e := holder.Children[0]; e.Name {
	case "array":
		var bounds []string
		for _, dimension := range e.Children {
			if dimension.Name == "dimension" {
				bounds = append(bounds, dimension.Attribute("lower")+".."+dimension.Attribute("upper"))
			}
		}
		return "ARRAY[" + strings.Join(bounds, ",") + "] OF " + plcOpenType(e.Child("baseType"))
	case "subrangeSigned", "subrangeUnsigned":
		return plcOpenType(e.Child("baseType"))
	default:
		return cmp.Or(e.Attribute("name"), e.Name)
	}
}
