/* What changes when a file is written, replaced, made or removed. All zero if there is no such file. */
#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t device, inode, size, modified, changed;
} grs80_file_state;

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#define NOMINMAX
#include <windows.h>
#define GRS80_JOIN(high, low) ((uint64_t)(high) << 32 | (low))

/* The path is in UTF-16, and ends in a zero. */
static void grs80_read_file_state(const char *path, grs80_file_state *state) {
    BY_HANDLE_FILE_INFORMATION found;
    HANDLE file = CreateFileW((const wchar_t *)path, 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                              OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    memset(state, 0, sizeof *state);
    if (file == INVALID_HANDLE_VALUE) return;
    if (GetFileInformationByHandle(file, &found)) {
        state->device = found.dwVolumeSerialNumber;
        state->inode = GRS80_JOIN(found.nFileIndexHigh, found.nFileIndexLow);
        state->size = GRS80_JOIN(found.nFileSizeHigh, found.nFileSizeLow);
        state->modified = GRS80_JOIN(found.ftLastWriteTime.dwHighDateTime, found.ftLastWriteTime.dwLowDateTime);
        state->changed = GRS80_JOIN(found.ftCreationTime.dwHighDateTime, found.ftCreationTime.dwLowDateTime);
    }
    CloseHandle(file);
}
#else
#include <sys/stat.h>
#ifdef __APPLE__
#define GRS80_NANOSECONDS(status, kind) ((status).kind##espec.tv_sec * 1000000000ULL + (status).kind##espec.tv_nsec)
#else
#define GRS80_NANOSECONDS(status, kind) ((status).kind.tv_sec * 1000000000ULL + (status).kind.tv_nsec)
#endif

static void grs80_read_file_state(const char *path, grs80_file_state *state) {
    struct stat found;
    memset(state, 0, sizeof *state);
    if (stat(path, &found)) return;
    state->device = found.st_dev;
    state->inode = found.st_ino;
    state->size = found.st_size;
    state->modified = GRS80_NANOSECONDS(found, st_mtim);
    state->changed = GRS80_NANOSECONDS(found, st_ctim);
}
#endif
