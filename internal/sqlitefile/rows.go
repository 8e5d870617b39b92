package sqlitefile

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strings"
)

// Salvage yields the rows that are left in some Remains.
type Salvage struct {
	pages  *pages
	tables map[string][]column // of the present format
	trees  map[string][]uint32 // the pages of each table and index
	// strays hold rows, but no tree leads to them any more.
	strays []uint32
	// shift takes a stamp from the old Clock to the new one. It is not valid if the old one is lost.
	shift sql.NullInt64
}

type column struct {
	name, kind          string
	isRowid, isOptional bool
}

// Row holds values by the names of their columns. It lacks those that an older format did not have, and those that are lost.
type Row map[string]driver.Value

// Int returns 0 if there is no such value.
func (r Row) Int(column string) int64 { n, _ := r[column].(int64); return n }

// Text returns "" if there is no such value.
func (r Row) Text(column string) string { text, _ := r[column].(string); return text }

// Bytes returns nil if there is no such value.
func (r Row) Bytes(column string) []byte { data, _ := r[column].([]byte); return data }

// Insert adds r to a table, unless it is there already, or lacks a value that it needs.
func (r Row) Insert(tx *sql.Tx, table string) error {
	columns := slices.Sorted(maps.Keys(r))
	values := make([]any, len(columns))
	for i, name := range columns {
		values[i] = r[name]
	}
	_, err := tx.Exec(fmt.Sprintf(`INSERT OR IGNORE INTO %s ("%s") VALUES (?%s)`, table, strings.Join(columns, `", "`), strings.Repeat(", ?", len(columns)-1)), values...)
	return err
}

// Read finds the rows of r, which reads all of it once. db is a sound file of the same kind.
func (r *Remains) Read(ctx context.Context, db *sql.DB) (_ *Salvage, err error) {
	s := &Salvage{trees: map[string][]uint32{}}
	if s.tables, err = columnsOf(ctx, db); err != nil {
		return nil, err
	}
	if s.pages, err = r.format.openPages(r.main, r.log); err != nil {
		return nil, err
	}
	reached := make([]bool, s.pages.count+1)
	for name, root := range s.pages.roots(reached) {
		s.trees[name] = s.pages.walk(ctx, root, reached)
	}
	for number := uint32(2); number <= s.pages.count && ctx.Err() == nil; number++ {
		if !reached[number] && len(s.pages.node(number).cells) > 0 && !s.pages.isFree(number) {
			s.strays = append(s.strays, number)
		}
	}
	for clock := range s.Rows("clock") {
		if err := db.QueryRowContext(ctx, "SELECT coalesce(max(now), 0) - ? FROM clock", clock.Int("now")).Scan(&s.shift); err != nil {
			return nil, err
		}
	}
	return s, ctx.Err()
}

// restamp keeps the age of a row, if that is known.
func (s *Salvage) restamp(row Row) Row {
	if stamp, found := row["stamp"].(int64); found && s.shift.Valid && stamp != math.MaxInt64 {
		row["stamp"] = stamp + s.shift.Int64
	} else {
		delete(row, "stamp")
	}
	return row
}

func columnsOf(ctx context.Context, db *sql.DB) (map[string][]column, error) {
	// A table without a rowid stores its key first.
	rows, err := db.QueryContext(ctx, `SELECT t.name, c.name, c.type, c.dflt_value IS NOT NULL,
			NOT t.wr AND c.pk AND c.type = 'INTEGER' AND (SELECT max(pk) FROM pragma_table_info(t.name)) = 1
		FROM pragma_table_list t, pragma_table_info(t.name) c WHERE t.schema = 'main' ORDER BY iif(t.wr AND c.pk, c.pk, 1000 + c.cid)`)
	tables := map[string][]column{}
	_, err = Collect(rows, err, func(rows *sql.Rows, c *column) error {
		var table string
		err := rows.Scan(&table, &c.name, &c.kind, &c.isOptional, &c.isRowid)
		tables[table] = append(tables[table], *c)
		return err
	})
	return tables, err
}

// Rows yields the rows of a table, in no order. Those that have lost their table come for each one whose columns they fit.
// So where two tables have columns of the same types, the caller must tell their rows apart.
func (s *Salvage) Rows(table string) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for r := range s.pages.records(slices.Concat(s.trees[table], s.strays)) {
			if row := r.as(s.tables[table]); row != nil && !yield(s.restamp(row)) {
				return
			}
		}
	}
}

// Index yields the entries of an index, given the names of its columns and then that of the rowid. They outlast a lost page of the table.
func (s *Salvage) Index(name string, columns ...string) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for r := range s.pages.records(s.trees[name]) {
			if len(r.values) != len(columns) {
				continue
			}
			row := Row{}
			for i, name := range columns {
				row[name] = r.values[i]
			}
			if !yield(row) {
				return
			}
		}
	}
}

// as returns nil unless r fits the columns.
func (r record) as(columns []column) Row {
	if len(r.values) == 0 || r.columns > len(columns) || slices.ContainsFunc(columns[r.columns:], func(c column) bool { return !c.isOptional }) {
		return nil
	}
	row := Row{}
	for i, v := range r.values {
		c, kind := columns[i], ""
		switch v.(type) {
		case int64:
			kind = "INTEGER"
		case float64:
			kind = "REAL"
		case string:
			kind = "TEXT"
		case []byte:
			kind = "BLOB"
		}
		switch {
		case c.isRowid && v == nil:
			row[c.name] = r.rowid
		case !c.isRowid && (kind == c.kind || kind == "BLOB" && c.kind == "TEXT"):
			row[c.name] = v
		default:
			return nil
		}
	}
	return row
}
