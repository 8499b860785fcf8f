package process

import (
	"bytes"
	"encoding/base64"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func isCutShort(program []byte) bool {
	return truncated(bytes.NewReader(program), int64(len(program)))
}

// The samples are this test's own executable, and those of Go's packages under debug/.
func TestAProgramThatIsCutShortIsNoticed(t *testing.T) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	require.NoError(t, err)
	self, err := os.Executable()
	require.NoError(t, err)
	samples := []string{self}
	for _, name := range []string{
		"elf/testdata/gcc-386-freebsd-exec", "elf/testdata/go-relocation-test-gcc531-s390x.obj",
		"macho/testdata/gcc-amd64-darwin-exec.base64", "macho/testdata/fat-gcc-386-amd64-darwin-exec.base64",
		"pe/testdata/gcc-386-mingw-no-symbols-exec",
	} {
		samples = append(samples, filepath.Join(strings.TrimSpace(string(root)), "src", "debug", name))
	}
	for _, path := range samples {
		t.Run(filepath.Base(path), func(t *testing.T) {
			program, err := os.ReadFile(path)
			if os.IsNotExist(err) {
				t.Skip("this installation of Go has no test data")
			}
			if err == nil && strings.HasSuffix(path, ".base64") {
				program, err = base64.StdEncoding.DecodeString(string(program))
			}
			require.NoError(t, err)
			assert.False(t, isCutShort(program))
			assert.False(t, isCutShort(append(program, "an appended archive"...)))
			for _, size := range []int{4, 20, 100, len(program) / 3, len(program) / 2, len(program) - 1} {
				assert.True(t, isCutShort(program[:size]), "%d of %d bytes", size, len(program))
			}
		})
	}
}

func TestOtherFilesAreNotTakenToBeCutShort(t *testing.T) {
	for _, text := range []string{"", "#!", "#!/bin/sh\nexec other\n", "\xca\xfe\xba\xbe\x00\x00\x00\x41"} {
		assert.False(t, isCutShort([]byte(text)), "%q", text)
	}
}
