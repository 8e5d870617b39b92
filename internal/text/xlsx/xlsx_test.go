package xlsx

import (
	"archive/zip"
	"bytes"
	"io"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	sheetPart   = "xl/worksheets/sheet1.xml"
	stringsPart = "xl/sharedStrings.xml"
	stylesPart  = "xl/styles.xml"
	mainPart    = "xl/workbook.xml"
	linksPart   = "xl/_rels/workbook.xml.rels"
)

func sheet(rows string) string { return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>" }

// pack makes a workbook of one sheet. It is given names and contents of parts, in turn.
func pack(t testing.TB, changes ...string) io.Reader {
	parts := map[string]string{
		mainPart:  `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		linksPart: `<Relationships><Relationship Id="a" Target="worksheets/sheet1.xml"/></Relationships>`,
		sheetPart: sheet(""),
	}
	for i := 0; i < len(changes); i += 2 {
		parts[changes[i]] = changes[i+1]
	}
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range parts {
		part, err := w.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return &packed
}

func TestCells(t *testing.T) {
	const shared = `<?xml version="1.0"?><sst><si><t>a &amp; b</t><rPh><t>hint</t></rPh></si><si><r><rPr><b/></rPr><t>x_x0009_</t></r><r><t>"_x005F_x0009_</t></r></si></sst>`
	const styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd hh:mm:ss.000"/>
		<numFmt numFmtId="165" formatCode='"TRUE";"TRUE";"FALSE"'/><numFmt numFmtId="166" formatCode="[>9]0.0&quot; ms&quot;"/></numFmts>
		<cellXfs><xf numFmtId="-1"/><xf numFmtId="164"/><xf numFmtId="14"/><xf numFmtId="21"/><xf numFmtId="165"/><xf numFmtId="166"/></cellXfs></styleSheet>`
	for rows, want := range map[string]string{
		`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`:                                             "a & b\t\"x\t\"\"_x0009_\"\n",
		`<x:row r="2"><x:c r="C2"><x:v>1</x:v></x:c><x:c r="Z2"/></x:row><row/><row><c><v>2</v></c></row>`:  "\n\t\t1\n\n2\t\t\n",
		`<row><!-- <c> --><c t = 'inlineStr'><is><t><![CDATA[<&]]>&#228;</t></is></c></row>`:                "<&ä\n",
		`<row><c t="b"><f>A1>2</f><v>1</v></c><c s="4"><v>0</v></c><c s="4"><v>7</v></c></row>`:             "TRUE\tFALSE\tTRUE\n",
		`<row><c s="1"><v>45000.5</v></c><c s="2"><v>45001</v></c><c s="3"><v>1.25</v></c></row>`:           "2023-03-15 12:00:00.000\t2023-03-16\t30:00:00.000\n",
		`<row><c s="5"><v>12.3456</v></c><c s="1"><v>-1</v></c><c s="99"><v>3</v></c></row>`:                "12.3456\t-1\t3\n",
		`<row><c r="C1"><v>3</v></c><c r="A1"><v>1</v></c><c><v>22</v></c></row><row><c><v>4</v></c></row>`: "1\t22\t3\n4\t\t\n",
		`<row r="1"><c r="B1"><v>2</v></c></row><row r="1"><c r="A1"><v>1</v></c></row>`:                    "1\t2\n",
		`<row r="2"/><row r="1"><c r="A1"><v>1</v></c></row><row r="3"><c r="B3"><v>3</v></c></row>`:        "\n\n1\n\t3\n",
		`<row xmlns:r="urn:a"><?a it's ?><s:c xmlns:s="urn:b" s="-1"><v>1</v></s:c></row>`:                  "1\n",
		`<row><c t="str"><v>&#x80;&apos;&gt;&not;&#;&#a;&#xe4;&</v></c></row>`:                              "\u0080'>&not;&#;&#a;ä&\n",
	} {
		sheets, err := Read(pack(t, sheetPart, sheet(rows), stringsPart, shared, stylesPart, styles), "")
		if err != nil || string(sheets[0].Text) != want {
			t.Errorf("%s: got %+v, %v; want %q", rows, sheets, err, want)
		}
	}
}

func TestEncodingsOfAPart(t *testing.T) {
	text := sheet(`<row><c t="str"><v>Tür</v></c></row>`)
	for name, page := range map[string]encoding.Encoding{
		"UTF-8":      unicode.UTF8BOM,
		"utf-16":     unicode.UTF8,
		"UTF-16":     unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":   unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"ISO-8859-1": charmap.ISO8859_1,
	} {
		part, _ := page.NewEncoder().String(`<?xml version="1.0" encoding="` + name + `"?>` + text)
		if sheets, err := Read(pack(t, sheetPart, part), ""); err != nil || string(sheets[0].Text) != "Tür\n" {
			t.Errorf("%s: got %+v, %v", name, sheets, err)
		}
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c><c r="A2" t='inlineStr'><is><r><t><![CDATA[a]]>&#x41;_x000D_</t></r></is></c><!-- --></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		sheets, err := Read(pack(t, sheetPart, sheet(rows), stringsPart, "<sst><si><t>a</t></si></sst>"), "")
		if err == nil && bytes.Count(sheets[0].Text, []byte(`"`))%2 != 0 {
			t.Errorf("a quote is left open in %q", sheets[0].Text)
		}
	})
}

func TestALongSheetIsReadWhole(t *testing.T) {
	const rows = 150_000 // several buffers
	sheets, err := Read(pack(t, sheetPart, sheet(strings.Repeat(`<row><c t="inlineStr"><is><t>a&lt;b</t></is></c><c><v>12345</v></c></row>`, rows))), "")
	if err != nil || string(sheets[0].Text) != strings.Repeat("a<b\t12345\n", rows) {
		t.Errorf("the text differs, or: %v", err)
	}
}

func TestRefusals(t *testing.T) {
	const one = "<c><v>1</v></c>"
	many := strings.Repeat
	long := "<sst><si><t>" + many("x", 3<<20) + "</t></si></sst>"
	for _, c := range []struct {
		want  string
		parts []string
	}{
		{"nests more than 100", []string{sheetPart, many("<a>", 1000)}},
		{`in "xl/styles.xml", the XML nests`, []string{stylesPart, many("<a>", 1000)}},
		{"nests more than 100", []string{linksPart, many("<a>", 1000)}},
		{"more than 16384 columns", []string{sheetPart, sheet("<row>" + many("<c/>", 20_000) + "</row>")}},
		{"more than 16384 columns", []string{sheetPart, sheet(`<row><c r="ZZZZZZZZZZZZZZZZZZ1"/></row>`)}},
		{"more than 1048576 rows", []string{sheetPart, sheet(`<row r="2000000000"/>`)}},
		{"million empty cells", []string{sheetPart, sheet(`<row><c r="XFD1"><v>1</v></c></row>` + many("<row>"+one+"</row>", 1000))}},
		{"longer than the limit of 4 MiB", []string{sheetPart, sheet("<row " + many(`a="" `, 1<<20) + "/>")}},
		{"longer than the limit of 4 MiB", []string{stringsPart, "<sst><si>" + many("<t>"+many("x", 1<<20)+"</t>", 5) + "</si></sst>"}},
		{"a row is longer", []string{stringsPart, long, sheetPart, sheet("<row>" + many(`<c t="s"><v>0</v></c>`, 1000) + "</row>")}},
		{"limit of 64 MiB", []string{stringsPart, long, sheetPart, sheet(many(`<row><c t="s"><v>0</v></c></row>`, 1000))}},
		{"100000 styles", []string{stylesPart, "<s><cellXfs>" + many("<xf/>", maxListed+1) + "</cellXfs></s>"}},
		{"100000 sheets", []string{mainPart, "<w><sheets>" + many(`<sheet id="a"/>`, maxListed+1) + "</sheets></w>"}},
		{"limit of 128 MiB", []string{mainPart, "<w><sheets>" + many(`<sheet id="a"/>`, 1000) + "</sheets></w>", sheetPart, sheet(many(" ", 3<<20))}},
		{"limit of 128 MiB", []string{ // The escapes decode to nothing.
			mainPart, "<w><sheets>" + many(`<sheet id="a"/>`, 1000) + "</sheets></w>", sheetPart, `<?xml version="1.0" encoding="ISO-2022-JP"?>` + sheet(many("\x1b(B", 1<<20)),
		}},
		{"cut short or damaged", []string{sheetPart, "<worksheet><sheetData><row>" + one + "</row>"}},
		{"cut short or damaged", []string{sheetPart, sheet("<row><c></row></c>")}},
		{"string that is not there", []string{sheetPart, sheet(`<row><c t="s"><v>1</v></c></row>`)}},
		{"two cells in column 1", []string{sheetPart, sheet("<row>" + one + `<c r="A1"><v>2</v></c></row>`)}},
		{`the sheet "S" is missing`, []string{linksPart, "<Relationships/>"}},
	} {
		file := pack(t, c.parts...)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(file, "")
		runtime.ReadMemStats(&after)
		if taken := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || !strings.Contains(err.Error(), c.want) || taken > 200 {
			t.Errorf("got %v after %d MiB; want %q", err, taken, c.want)
		}
	}
}
