#include "harness/sandbox/sandbox.h"
bool sandbox_confine_runner(uint64_t heap_limit, double seconds)
{
    (void)heap_limit, (void)seconds;
    return true;
}
label_t sandbox_call_name(uint64_t number)
{
    return units_label("number %u", (unsigned)number);
}
