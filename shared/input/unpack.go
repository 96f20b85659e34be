package input

import (
	"bufio"
	"compress/bzip2"
	"encoding/hex"
	"errors"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

const (
	// maxLayers allows for a file that was compressed again on its way, and stops one that unpacks to itself.
	maxLayers = 3
	// maxWindow bounds the memory that an xz or zstd header can claim. The highest level of either stays within it.
	maxWindow = 128 << 20
)

// packing is a way of wrapping text that is told by its first bytes.
type packing struct {
	name string
	// magic matches the first bytes, written in hexadecimal.
	magic *regexp.Regexp
	// open is nil for an archive, which may hold any number of files.
	open func(io.Reader) (io.Reader, error)
}

var packings = []packing{
	{"gzip", regexp.MustCompile(`^1f8b`), func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	// "BZh" could begin a text, so the first block's mark must follow, unless the file ends before it.
	{"bzip2", regexp.MustCompile(`^425a683[1-9](314159265359|177245385090|.{0,10}$)`), openBzip2},
	{"xz", regexp.MustCompile(`^fd377a585a`), func(r io.Reader) (io.Reader, error) { return xz.NewReader(r, maxWindow) }},
	{"zstd", regexp.MustCompile(`^(28b52ffd|5.2a4d18)`), openZstd},
	{"zip", regexp.MustCompile(`^504b(0304|0506|0708)`), nil},
	{"7z", regexp.MustCompile(`^377abcaf271c`), nil},
	{"rar", regexp.MustCompile(`^526172211a07`), nil},
	{"tar", regexp.MustCompile(`^.{514}7573746172(00|202000)`), nil},
}

func openBzip2(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }

// With a concurrency of one the decoder starts no goroutine, and so needs no closing.
func openZstd(r io.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
}

// unpack takes off every layer of compression. The limit holds for what each layer puts out, and for the source itself
// if it is not compressed.
func unpack(source *stage, limit int64) (*bufio.Reader, error) {
	for layer := 0; ; layer++ {
		buffered := bufio.NewReaderSize(source, bufferSize)
		head, err := peek(buffered)
		if err != nil {
			return nil, err
		}
		found := findPacking(head)
		switch {
		case found == nil:
			source.limit = limit
			if source.overflows() {
				return nil, source.err
			}
			return buffered, nil
		case found.open == nil:
			return nil, Errorf(source.name, 0, "this is a %s archive; unpack it and give the file inside", found.name)
		case layer == maxLayers:
			return nil, Errorf(source.name, 0, "the file is compressed more than %d times over", maxLayers)
		}
		explain := found.blame(source)
		unpacked, err := found.open(buffered)
		if err != nil {
			return nil, explain(err)
		}
		source = &stage{from: unpacked, name: source.name, explain: explain, limit: limit}
	}
}

func findPacking(head []byte) *packing {
	digits := hex.EncodeToString(head)
	for i := range packings {
		if packings[i].magic.MatchString(digits) {
			return &packings[i]
		}
	}
	return nil
}

// blame returns the function that words a decompressor's errors. When the source failed, the data is not at fault.
func (p *packing) blame(source *stage) func(error) error {
	return func(err error) error {
		switch {
		case source.err != nil && !errors.Is(source.err, io.EOF):
			return source.err
		case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF), errors.Is(err, xz.ErrBuf):
			return Errorf(source.name, 0, "the %s file is cut off", p.name)
		case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded), errors.Is(err, xz.ErrMemlimit):
			return Errorf(source.name, 0, "the %s file needs a window of over %d MiB; compress it with a plain level such as -9",
				p.name, maxWindow>>20)
		}
		return Errorf(source.name, 0, "the %s file is damaged (%s)", p.name, err.Error())
	}
}
