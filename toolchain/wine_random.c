// The function of bcryptprimitives.dll that every extension in Rust asks for, such as PuLP 4's. Wine 8 lacks it.
#include <windows.h>

BOOLEAN WINAPI SystemFunction036(void* buffer, ULONG size);

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE* buffer, SIZE_T size) {
    return SystemFunction036(buffer, (ULONG)size);
}
