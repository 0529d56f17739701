/* The little that a module takes from the static part of Microsoft's C runtime, which is not to be had here. */
int _fltused;
unsigned long long __security_cookie = 0x2B992DDFA232;

/* Callers rely on it to leave every register alone. */
__attribute__((naked)) void __security_check_cookie(void) {
    __asm__("cmpq __security_cookie(%rip), %rcx; jne 1f; ret; 1: ud2");
}

int _DllMainCRTStartup(void *module, unsigned long reason, void *reserved) { return 1; }
