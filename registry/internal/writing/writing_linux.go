package writing

import "syscall"

// InProgress reports whether some process has the file open for writing,
// which is when the kernel refuses a read lease. Where leases cannot be had, as
// on another user's file, it reports false.
func InProgress(path string) bool {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	defer syscall.Close(fd) // which gives up the lease
	// Network file systems refuse every lease in the same way.
	const nfs, cifs, smb2 = 0x6969, 0xff534d42, 0xfe534d42
	var fs syscall.Statfs_t
	if syscall.Fstatfs(fd, &fs) != nil || uint32(fs.Type) == nfs || uint32(fs.Type) == cifs || uint32(fs.Type) == smb2 {
		return false
	}
	_, _, errno := syscall.Syscall(syscall.SYS_FCNTL, uintptr(fd), syscall.F_SETLEASE, syscall.F_RDLCK)
	return errno == syscall.EAGAIN
}
