#include <petscsys.h>

int run_tests(int argc, char** argv);

int main(int argc, char** argv) {
    if (PetscInitializeNoArguments() != 0) {
        return 2;
    }
    const int failures = run_tests(argc, argv);
    return PetscFinalize() == 0 && failures == 0 ? 0 : 1;
}
