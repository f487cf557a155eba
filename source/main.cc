#include <latincut/driver/application.h>

int main(int argc, char **argv)
{
  return latincut::run_program(argc, argv);
}
