// Package wire defines the messages that pass between coordinator, workers and slots, and their encoding.
//
// Every objective and bound in this package is for minimising. A kind that maximises negates at its edge.
package wire

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"

	"github.com/fxamacker/cbor/v2"
)

// Version is the first byte of every message. Adding a field leaves it alone, as readers skip what they do not know.
// It rises when a field changes its meaning.
const Version = 1

// VersionError says that data was written in a format this build does not read.
type VersionError struct{ Got, Want byte }

func (e *VersionError) Error() string {
	return fmt.Sprintf("the data has format version %d, but this build of Coppice reads version %d", e.Got, e.Want)
}

// CBOR keeps every bit of a float, infinities included, and checks each claimed length against the input before it
// allocates. Users' text need not be UTF-8.
var (
	encoder = must(cbor.EncOptions{
		Sort:          cbor.SortCoreDeterministic,
		ShortestFloat: cbor.ShortestFloat16, // only where that loses nothing
		Time:          cbor.TimeRFC3339Nano,
	}.EncMode())
	decoder = must(cbor.DecOptions{
		MaxArrayElements: math.MaxInt32,
		MaxMapPairs:      math.MaxInt32,
		UTF8:             cbor.UTF8DecodeInvalid,
	}.DecMode())
)

func must[T any](mode T, err error) T {
	if err != nil {
		panic(err)
	}
	return mode
}

// Encode writes a message of the current Version.
func Encode(message any) ([]byte, error) { return EncodeAs(Version, message) }

// Decode reads what Encode wrote.
func Decode(data []byte, message any) error { return DecodeAs(Version, data, message) }

// EncodeAs writes a value of a format that counts its own versions, such as a checkpoint. Equal values give equal bytes.
func EncodeAs(version byte, value any) ([]byte, error) {
	body, err := encoder.Marshal(value)
	if err != nil {
		return nil, fmt.Errorf("encode %T: %w", value, err)
	}
	return append([]byte{version}, body...), nil
}

// MustEncodeAs is EncodeAs for a value made of numbers and text, which always encodes.
func MustEncodeAs(version byte, value any) []byte {
	data, err := EncodeAs(version, value)
	if err != nil {
		panic(err)
	}
	return data
}

// DecodeAs reads what EncodeAs wrote, and returns a *VersionError for any other version.
func DecodeAs(version byte, data []byte, value any) error {
	if len(data) == 0 {
		return errors.New("decode: no data")
	}
	if data[0] != version {
		return &VersionError{Got: data[0], Want: version}
	}
	if err := decoder.Unmarshal(data[1:], value); err != nil {
		return fmt.Errorf("decode %T: %w", value, err)
	}
	return nil
}

// Hash is the name under which content, such as an instance or an artefact, is stored.
func Hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}
