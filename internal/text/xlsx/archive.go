package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// An archive holds the parts of a workbook.
type archive struct {
	scanner
	parts  map[string]*zip.File // by partKey
	opened uint64               // bytes in the parts that have been read
}

func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))[1:]
}

func openArchive(packed []byte) (*archive, error) {
	all, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, explain("", err)
	}
	if !slices.ContainsFunc(all.File, func(part *zip.File) bool { return textfile.IsWorkbookPart(part.Name) }) {
		return nil, errors.New("this is a ZIP archive, and no XLSX workbook; unpack it")
	}
	a := &archive{parts: map[string]*zip.File{}}
	var size uint64
	for _, part := range all.File {
		if size += min(part.UncompressedSize64, maxUnpackedSize+1); size > maxUnpackedSize {
			return nil, explain("", errUnpackedSize)
		}
		a.parts[partKey(part.Name)] = part
	}
	return a, nil
}

// read calls visit at each child of a part's root element. A part that is not there has none.
func (a *archive) read(name string, visit func()) {
	part := a.parts[partKey(name)]
	if part == nil || a.err != nil {
		return
	}
	// Sheets may share one part, and its bytes may unpack or decode to nothing.
	if a.opened += max(min(part.CompressedSize64, textfile.MaxSize), part.UncompressedSize64); a.opened > maxUnpackedSize {
		a.err = explain(name, errUnpackedSize)
		return
	}
	content, err := part.Open()
	if err != nil {
		a.err = explain(name, err)
		return
	}
	defer content.Close()
	a.start(asUTF8(content))
	for range a.children {
		for range a.children {
			visit()
		}
	}
	if a.err != nil {
		a.err = explain(name, a.err)
	}
}

// relations returns the parts that one refers to, by id and by the last word of their type.
func (a *archive) relations(from string) (byID, byType map[string]string) {
	byID, byType = map[string]string{}, map[string]string{}
	folder, name := path.Split(from)
	count := 0
	a.read(folder+"_rels/"+name+".rels", func() {
		if count++; !a.hasRoom(count, "relations") {
			return
		}
		target := strings.ReplaceAll(a.attribute("Target"), `\`, "/")
		if !strings.HasPrefix(target, "/") {
			target = folder + target
		}
		kind := path.Base(a.attribute("Type"))
		byID[a.attribute("Id")], byType[kind] = target, cmp.Or(byType[kind], target)
	})
	return byID, byType
}

// explain says what to do about a failure, in a part if that is not empty.
func explain(part string, err error) error {
	text := err.Error()
	if part != "" {
		text = "in " + names.Quote(part) + ", " + text
	}
	if _, isLimit := errors.AsType[limitError](err); isLimit {
		return fmt.Errorf("%s; copy the cells that hold data to a new workbook, or save the sheet as CSV", names.Printable(text))
	}
	return fmt.Errorf("cannot read this as an XLSX workbook: %s; save the sheet again, as XLSX or CSV", names.Printable(text))
}
