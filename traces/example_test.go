package traces_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"strings"
	"time"

	"github.com/plcmon/plcmon/traces"
)

func ExampleNewFile() {
	const text = `time_s,Hands,Dryer
0.00,0,0
0.50,1,0
0.51,1,1
`
	file, err := traces.NewFile("shift.csv", strings.NewReader(text), traces.Options{
		Signals:  []traces.Signal{{Name: "D", Type: traces.Bool}},
		Map:      map[string]string{"D": "Dryer"},
		Interval: 10 * time.Millisecond,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	for {
		scan, err := file.Read()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				fmt.Println(err)
			}
			return
		}
		fmt.Printf("%d held scans, then D is %v at %v\n", scan.Held, scan.Value(0), scan.Time)
	}
	// Output:
	// 0 held scans, then D is FALSE at 0s
	// 49 held scans, then D is FALSE at 500ms
	// 0 held scans, then D is TRUE at 510ms
}
