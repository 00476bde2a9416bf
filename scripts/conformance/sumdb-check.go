// Checks a static log with Go's checksum-database library, and with none of our code.
//
//	go run sumdb-check.go LOG_FOLDER EARLIER_CHECKPOINT INDEX...
package main

import (
	"encoding/base64"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

// A folder of tiles. Go's paths carry the tiles' height, and C2SP's do not.
type folder string

func (folder) Height() int                     { return 8 }
func (folder) SaveTiles([]tlog.Tile, [][]byte) {}

func (f folder) ReadTiles(tiles []tlog.Tile) (data [][]byte, err error) {
	for _, tile := range tiles {
		data = append(data, f.read(strings.Replace(tile.Path(), "tile/8/", "tile/", 1)))
	}
	return data, nil
}

func (f folder) read(path string) []byte {
	return must(os.ReadFile(filepath.Join(string(f), path)))
}

func (f folder) leaf(index, size int64) []byte {
	tile := tlog.Tile{H: 8, L: 0, N: index / 256, W: 256}
	if tile.N == size/256 {
		tile.W = int(size % 256)
	}
	rest := f.read(strings.Replace(tile.Path(), "tile/8/0/", "tile/entries/", 1))
	for slot := index % 256; ; slot-- {
		end := 2 + int(rest[0])<<8 + int(rest[1])
		if slot == 0 {
			return rest[2:end]
		}
		rest = rest[end:]
	}
}

func (f folder) open(checkpoint []byte) tlog.Tree {
	var keys []note.Verifier
	for _, line := range strings.Split(string(f.read("policy.txt")), "\n") {
		if strings.HasPrefix(line, "log ") {
			keys = append(keys, must(note.NewVerifier(line[len("log "):])))
		}
	}
	lines := strings.Split(must(note.Open(checkpoint, note.VerifierList(keys...))).Text, "\n")
	tree := tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64))}
	copy(tree.Hash[:], must(base64.StdEncoding.DecodeString(lines[2])))
	return tree
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	tiles := folder(os.Args[1])
	tree, earlier := tiles.open(tiles.read("checkpoint")), tiles.open(must(os.ReadFile(os.Args[2])))
	hashes := tlog.TileHashReader(tree, tiles)
	check(tlog.CheckTree(must(tlog.ProveTree(tree.N, earlier.N, hashes)), tree.N, tree.Hash, earlier.N, earlier.Hash))
	for _, argument := range os.Args[3:] {
		index := must(strconv.ParseInt(argument, 10, 64))
		proof := must(tlog.ProveRecord(tree.N, index, hashes))
		check(tlog.CheckRecord(proof, tree.N, tree.Hash, index, tlog.RecordHash(tiles.leaf(index, tree.N))))
	}
	fmt.Printf("%d leaves of %d, and the tree of %d", len(os.Args[3:]), tree.N, earlier.N)
}
