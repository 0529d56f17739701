/* Stands in for clang-cl.exe or link.exe: runs COMMAND, one of the tools inside zig.exe, with this one's arguments. */
#include <stdio.h>
#include <windows.h>

int main(void) {
    static char line[32768];
    const char *given = GetCommandLineA();
    const char *arguments = *given == '"' ? strchr(given + 1, '"') + 1 : given + strcspn(given, " ");
    STARTUPINFOA startup = {sizeof startup};
    PROCESS_INFORMATION child;
    DWORD status = 1;
    snprintf(line, sizeof line, "%s%s", COMMAND, arguments);
    if (!CreateProcessA(NULL, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) return 1;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &status);
    return status;
}
