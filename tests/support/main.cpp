int run_tests(int argc, char** argv);

// A program with a main of its own, as under MPI, does not link this one.
int main(int argc, char** argv) { return run_tests(argc, argv); }
