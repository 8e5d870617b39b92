package tags

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// summary has a line for each tag, with the fields that are set.
func summary(list []Tag) string {
	var lines []string
	for _, t := range list {
		if t.Fault != "" {
			lines = append(lines, fmt.Sprintf("%s%s !%s", t.Name, t.Type, t.Fault))
			continue
		}
		words := []string{t.Name, t.Type}
		if t.Stored != t.Type {
			words = append(words, "of "+t.Stored)
		}
		for _, field := range [][2]string{{"", t.Table}, {"@", t.Address}, {"*", t.Scale}, {"+", t.Offset}, {"id ", t.Unit}, {"", t.Order}, {"// ", t.Comment}} {
			if field[1] != "" {
				words = append(words, field[0]+field[1])
			}
		}
		if t.Array != "" {
			words = append(words, fmt.Sprintf("(%s %d)", t.Array, t.Element))
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return strings.Join(lines, "\n")
}

// matches compares lines. Of a fault, want gives only a part.
func matches(got, want string) bool {
	return slices.EqualFunc(strings.Split(got, "\n"), strings.Split(want, "\n"), func(got, want string) bool {
		name, part, isFault := strings.Cut(want, " !")
		return got == want || isFault && strings.HasPrefix(got, name+" !") && strings.Contains(got, part)
	})
}

func readText(t *testing.T, text string) ([]Tag, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("list", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read("list")
}

const tiaTags = "Start button BOOL @%I0.1 // On the desk\nSpeed INT @%IW64\nWait !\"Timer\""

func TestEachKindOfList(t *testing.T) {
	for file, want := range map[string]string{
		"plain.csv": `Clamp.Extend BOOL @coil:0 // Valve of the clamp
Pressure LREAL of INT @40001 *0.1 +-40 // In bar, at the pump
Flow REAL @holding:2 id 7 CDAB // Second device
Count UINT @input:4 // Parts`,
		"tia.sdf": tiaTags,
		"tia.xml": tiaTags,
		"globals.st": `Start BOOL @%IX0.1
Low INT // Limits
High INT // Limits
Recipe STRING
Level[1] WORD @%MW4 (Level 0)
Level[2] WORD @%MW4 (Level 1)
Grid[0,-1] BOOL (Grid 0)
Grid[0,0] BOOL (Grid 1)
Wait !"TON"
Log !the bounds "1..Elsewhere"
Tanks !a constant`,
		"twincat.TcGVL": "IO.Door BOOL @%I* // Closed",
		"plcopen.xml": `Lamp[1] BOOL (Lamp 0)
Lamp[2] BOOL (Lamp 1)
Text STRING
Axis !"ST_Axis"
N !a constant
Pump BOOL @%QX0.1 // Feeds it
Main.Step INT`,
		"kepware.csv": `Oven.Door BOOL @000003 // Closed
Oven.Heat LREAL of INT @400001 *0.125 +-50
Oven.Draught LREAL of WORD @400002 *-0.5 +-10
Oven.Parts DINT @400003
Oven.Gas !"Square Root"`,
		"registers.csv": "Running BOOL coil @5 // Motor\nHeat LREAL of INT holding @12 *0.1 // Inlet\nFault BOOL input @0x10.3 // Status",
	} {
		if list, err := Read(filepath.Join("testdata", file)); err != nil || !matches(summary(list), want) {
			t.Errorf("%s: %v\n%s", file, err, summary(list))
		}
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	for sheet, rows := range map[string][][]string{
		"Sheet1": {{"Press 3"}},
		"PLC Tags": {
			{"Name", "Path", "Data Type", "Logical Address", "Comment", "Hmi Visible"},
			{"Start button", "Press", "Bool", "%I0.1", "On the desk", "True"}, {"Speed", "Press", "Int", "%IW64"}, {"Wait", "Press", "Timer", "%T3"},
		},
		"Constants": {{"Name", "Path", "Data Type", "Value"}, {"Most", "Press", "Int", "4"}},
	} {
		if _, err := book.NewSheet(sheet); err != nil {
			t.Fatal(err)
		}
		for i, cells := range rows {
			if err := book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &cells); err != nil {
				t.Fatal(err)
			}
		}
	}
	content, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	if list, err := readText(t, content.String()); err != nil || !matches(summary(list), tiaTags) || list[1].Line != 3 {
		t.Errorf("%v: %+v", err, list)
	}
}

func TestNothingIsMisreadInSilence(t *testing.T) {
	for _, c := range [][2]string{
		{"Line 3\n\nName;TYPE;Scale\nInputs;;\nA;int;2,5\n# B;INT;\nName;TYPE;Scale\n", "A LREAL of INT *2.5"},
		{"name,type,address\nA,INT,ns=2;s=A\nB,INT,ns=2;s=B,\nC,INT,ns=2;s=C\n", "A INT @ns=2;s=A\nB INT @ns=2;s=B\nC INT @ns=2;s=C"},
		{"name;type;scale\nA;INT;1,000\nB;INT;0,001\nC;INT;0\nD;INT;x", "A !thousands\nB LREAL of INT *0.001\nC !scale of 0\nD !not a number"},
		{"name,type,scale,offset\nA,INT,2,5,\nB,INT,2,5,4\nC,INT,2.5,,", "A !more cells\nB !more cells\nC LREAL of INT *2.5"},
		{"name,type,unit\nA,INT,bar\nB,INT,1", "A INT\nB !may be a Modbus id"},
		{"name,type,unit\nA,INT,7.0\nB,INT,８", "A INT id 7\nB INT id 8"},
		{"name;type;unit;scale\nA;INT;0,1 °C;\nB;INT;0.1V;0.1\nC;INT;1/min;\nD;INT;1/10 s;\nE;INT;10ms;", "A !a factor\nB LREAL of INT *0.1\nC INT\nD !a factor\nE !a factor"},
		{"name,type,unit,unit id\nA,INT,bar,2\nB,INT,1,", "A INT id 2\nB INT"},
		{"name,type,gain\nA,INT,10\nB,INT,1", "A !multiply the value\nB INT"},
		{"name,type,address,offset\nA,INT,40001,0\nB,INT,30003,2\nC,INT,40008,7", "A INT @40001\nB INT @30003\nC INT @40008"},
		{"name,type,address,offset\nA,INT,40001,5\nB,INT,40002,5", "A LREAL of INT @40001 +5\nB LREAL of INT @40002 +5"},
		{"name,type,time unit\nA,UINT,ms", "A TIME of UINT"},
		{"name,address,length\nA,40001,2", "A !no type"},
		{"name,type,address\nA,Holding Register,7", "A  holding @7"},
		{"name,table,address\nA,3,7", "A !which Modbus table"},
		{"name,type\nA,INT\na,INT\nB,INT\nb,BOOL", "A INT\nB !on line 5"},
		{"<GVL><Declarations>{attribute 'qualified_only'} VAR_GLOBAL A : INT; END_VAR</Declarations></GVL>", "list.A INT"},
		{"VAR_GLOBAL A, B AT %MW0 : INT; END_VAR", "A !share one address\nB !share one address"},
		{"VAR_GLOBAL A : ARRAY[0..999999999] OF INT; B : ARRAY[1..999, 1..999] OF INT; C : ARRAY[1..1/0] OF INT; END_VAR", "A !10000\nB !10000\nC !bounds"},
	} {
		if list, err := readText(t, c[0]); err != nil || !matches(summary(list), c[1]) {
			t.Errorf("%q: %v\n%s", c[0], err, summary(list))
		}
	}
}

func TestColumnsThatChangeAValue(t *testing.T) {
	const plain = "name,type,address,"
	for _, c := range [][2]string{
		{"Name,Data type,Offset,Start value\nA,Bool,0.0,false\nB,Int,2.0,0", "A BOOL\nB !place in memory"},
		{"name,type,offset\nA,INT,2.0", "A !place in memory"},
		{"name,type,offset\nA,INT,-40\nB,INT,2", "A LREAL of INT +-40\nB LREAL of INT +2"},
		{plain + "offset\nA,REAL,i=7,10\nB,INT,i=8,14", "A !place in memory\nB !place in memory"},
		{plain + "offset\nA,BOOL,i=7,0.1\nB,INT,i=8,14", "A !place in memory\nB !place in memory"},
		{plain + "Offset (bytes)\nA,INT,40003,4", `A !"value offset"`},
		{plain + "offset\nA,INT,40101,0\nB,INT,40104,6", "A INT @40101\nB !place in memory"},
		{plain + "offset\nA,INT,40003,2", "A !place in memory"},
		{plain + "offset,value offset\nA,INT,40003,2,\nB,INT,40004,3,3", "A INT @40003\nB LREAL of INT @40004 +3"},
		{plain + "offset\nA,INT,holding:2,-1\nB,INT,holding:3,0", "A LREAL of INT @holding:2 +-1\nB INT @holding:3"},
		{plain + "offset\nA,INT,40003,10\nB,BOOL,coil:0,0", "A LREAL of INT @40003 +10\nB BOOL @coil:0"},
		{plain + "scale,Offset (°C)\nA,INT,40003,0.1,2", "A LREAL of INT @40003 *0.1 +2"},

		{plain + "function code\nA,INT,1,0x03 0x10\nB,INT,1,06/04\nC,INT,40001,16", "A INT holding @1\nB INT input @1\nC !which Modbus table"},
		{plain + "register type\nA,INT,1,Holding Register (R/W)\nB,INT,40001,Input (bit)\nC,INT,%IW0,Press", "A INT holding @1\nB !which Modbus table\nC INT @%IW0"},
		{plain + "data type,fc\nA,Input Register,1,INT,\nB,Coil,1,,3", "A INT input @1\nB !two tables"},

		{plain + "Scale (divide by)\nA,INT,30001,100\nB,INT,30002,0", "A LREAL of INT @30001 *0.01\nB !scale of 0"},
		{plain + "Scale (10^n)\nA,INT,30001,1\nB,INT,30002,", "A !the heading\nB INT @30002"},
		{"name,address,Bit (1-16)\nA,40003,1\nB,40004,", "A !the heading\nB  @40004"},
		{"name,Address (PLC),Bit (0-15)\nA,40003,1", "A BOOL @40003.1"},
		{"name,Address (0-based),table\nA,40003,\nB,3,input\nC,input:3,", "A !the heading\nB  input @input:3\nC  @input:3"},
		{"name,Address (1-based),table\nA,0,input\nB,3,input\nC,input:3,", "A !the heading\nB  input @input:2\nC !the heading"},

		{"name,type,registers\nA,uint,2\nB,REAL,2\nC,REAL,1\nD,STRING,8", "A !does not fit\nB REAL\nC !does not fit\nD STRING"},
		{"name,type,size\nA,uint,2", "A !does not fit"},
		{"name,type,size\nA,uint,2\nB,REAL,4\nC,BOOL,1", "A UINT\nB REAL\nC BOOL"},
		{"name,type,Size (bits)\nA,uint,16\nB,uint,32", "A UINT\nB !does not fit"},
		{"name,type,scale,divisor\nA,INT,,100\nB,INT,0.01,100\nC,INT,1,100", "A !multiply the value\nB LREAL of INT *0.01\nC !differs"},
		{"name,type,gain,Decimal places\nA,INT,1,2\nB,INT,1,0", "A !Decimal places\nB INT"},
		{"name,type,units\nA,INT,0.01 bar\nB,INT,°C x 10\nC,INT,l/100km", "A !a factor\nB !a factor\nC INT"},
		{"name,type,address,signed\nA,,30001,yes\nB,,30002,no\nC,WORD,30003,yes\nD,,30004,?", "A INT @30001\nB UINT @30002\nC !does not fit\nD !yes or no"},
	} {
		if list, err := readText(t, c[0]); err != nil || !matches(summary(list), c[1]) {
			t.Errorf("%q: %v\n%s", c[0], err, summary(list))
		}
	}
}

func TestErrorsSayWhere(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "list:1: this is not a list of tags",
		"name,type\n":                            "list:1: this list has no tags",
		"\nname,type,scael\nA,INT,2":             `list:2: unknown heading "scael"; did you mean "scale"?`,
		"name,type,Type\nA,INT,INT":              `list:1: the column "Type" repeats`,
		"name,type\n\"A,INT\n":                   "list:2: a quote",
		"VAR_GLOBAL\nA : INT\nB : INT;\nEND_VAR": "list:2: cannot read the declaration",
		"VAR_GLOBAL\nA : INT := 1\nB : INT;\nEND_VAR":                              "list:2: cannot read the declaration",
		"VAR_GLOBAL\n" + strings.Repeat("a,", maxDeclaration) + "b : INT; END_VAR": "list:2: cannot read the declaration",
		"VAR_GLOBAL\nA : INT;":      "list:2: VAR_GLOBAL has no END_VAR",
		"VAR_GLOBAL\n(* A : INT;":   "list:2: a comment",
		"<project>\n<a></project>":  "list:2: this is not valid XML",
		"<html/>":                   `list:1: this XML starts with "html"`,
		strings.Repeat("<a>", 5000): "list:1: the XML is more than 200 levels deep",
		"VAR_GLOBAL\n" + strings.Repeat("A : ARRAY[1..10000] OF INT;\n", 30) + "END_VAR": "list:22: the list has more than 200000 tags",
	} {
		if _, err := readText(t, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestWhatIsWrittenReadsBackAndStaysText(t *testing.T) {
	var list []Tag
	for i, name := range []string{"Pump", "=1+1", "+A", "-", "@x", "'a'", "007", "TRUE", "Mar1", "#1", `a,"b";c`, "name"} {
		list = append(list, Tag{Name: name, Type: "INT", Stored: "INT", Address: `nsu=urn:a;s="DB"."x"`, Line: i + 2})
	}
	var text strings.Builder
	if err := Write(&text, list); err != nil || strings.Count(text.String(), "\n'") != 9 {
		t.Errorf("%v:\n%s", err, &text)
	}
	if got, err := readText(t, text.String()); err != nil || !slices.Equal(got, list) {
		t.Errorf("%v:\n%s", err, summary(got))
	}
}
