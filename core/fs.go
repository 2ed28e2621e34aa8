package core

import (
	"context"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/text/safename"
)

// FS presents the vault's files as a read-only file system, under the names that `rescate open --extract` gives them in
// an empty folder. The names are distinct, and safe on any system.
// A file that is not authenticated is in the folder "unverified".
//
// A file is decrypted as it is read. It is recovered only once it has been read to its end:
// after an error, discard what came before. Where the format has random access, an open file
// is an [io.ReaderAt] and an [io.Seeker] too. A [fs.FileInfo]'s Sys is the [vault.File].
// All reads fail once ctx ends.
func (o *Opened) FS(ctx context.Context) fs.FS {
	files := &fileSystem{ctx: ctx, nodes: map[string]*node{".": {name: "."}}}
	for i, name := range safename.OfFiles(o.Files) {
		files.add(name).file = &o.Files[i]
	}
	for _, folder := range files.nodes {
		slices.SortFunc(folder.children, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	}
	return files
}

type fileSystem struct {
	ctx   context.Context
	nodes map[string]*node // by path
}

// add returns the node at a path, making it and the folders above it if need be.
func (f *fileSystem) add(name string) *node {
	if known := f.nodes[name]; known != nil {
		return known
	}
	added := &node{name: path.Base(name)}
	f.nodes[name] = added
	parent := f.add(path.Dir(name))
	parent.children = append(parent.children, added)
	return added
}

func (f *fileSystem) Open(name string) (fs.File, error) {
	n := f.nodes[name]
	switch {
	case !fs.ValidPath(name):
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	case n == nil:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	case n.IsDir():
		return &openFolder{node: n, unread: n.children}, nil
	}
	return openFile(f.ctx, n), nil
}

// A node is a file or a folder. It is its own [fs.FileInfo] and [fs.DirEntry].
type node struct {
	name     string
	file     *vault.File // nil for a folder
	children []fs.DirEntry
}

func (n *node) Name() string               { return n.name }
func (n *node) IsDir() bool                { return n.file == nil }
func (n *node) Type() fs.FileMode          { return n.Mode().Type() }
func (n *node) Info() (fs.FileInfo, error) { return n, nil }
func (n *node) Stat() (fs.FileInfo, error) { return n, nil }

func (n *node) Size() int64 {
	if n.IsDir() {
		return 0
	}
	return n.file.Size
}

func (n *node) Mode() fs.FileMode {
	if n.IsDir() {
		return fs.ModeDir | 0o500
	}
	return 0o400
}

func (n *node) ModTime() time.Time {
	if n.IsDir() {
		return time.Time{}
	}
	return n.file.Modified
}

func (n *node) Sys() any {
	if n.IsDir() {
		return nil
	}
	return *n.file
}

type openFolder struct {
	*node
	unread []fs.DirEntry
}

func (f *openFolder) Close() error { return nil }

func (f *openFolder) Read([]byte) (int, error) {
	return 0, &fs.PathError{Op: "read", Path: f.name, Err: fs.ErrInvalid}
}

func (f *openFolder) ReadDir(most int) ([]fs.DirEntry, error) {
	if most > 0 && len(f.unread) == 0 {
		return nil, io.EOF
	}
	if most <= 0 || most > len(f.unread) {
		most = len(f.unread)
	}
	entries := slices.Clone(f.unread[:most])
	f.unread = f.unread[most:]
	return entries, nil
}
