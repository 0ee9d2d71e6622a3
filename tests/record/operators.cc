// Each form of new and delete, for the recorder's tests.
#include <new>

struct alignas(64) wide {
    char bytes[192];
};

int main()
{
    delete new long;
    delete[] new char[1234];
    delete[] new (std::nothrow) char[2345];
    delete new wide;
}
