#include "readers.h"

#include <latincut/geometry/sources/messages.h>

#include <boost/algorithm/string/trim.hpp>

#include <vtkLogger.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>
#include <vtkStringOutputWindow.h>

namespace latincut::vtk
{
namespace
{
/// Collects VTK's messages for as long as it lives.
class VtkMessages
{
public:
  VtkMessages() : previous(vtkOutputWindow::GetInstance())
  {
    vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
    vtkOutputWindow::SetInstance(window);
  }
  VtkMessages(const VtkMessages &) = delete;
  VtkMessages &operator=(const VtkMessages &) = delete;
  ~VtkMessages() { vtkOutputWindow::SetInstance(previous); }

  /// An error reads "ERROR: In FILE, line N\nCLASS (ADDRESS): CAUSE\n".
  void throw_first_error() const
  {
    const std::string text = window->GetOutput();
    const std::size_t error = text.find("ERROR: In ");
    if (error == std::string::npos)
      return;
    const std::size_t object_end = text.find("): ", error);
    const std::size_t start = object_end == std::string::npos ? error : object_end + 3;
    std::string cause = text.substr(start, text.find('\n', start) - start);
    boost::algorithm::trim_right_if(cause,
                                    [](const char last) { return last == ' ' || last == '.'; });
    throw FileError("it is damaged or truncated (" + cause + "). Copy or export it again");
  }

private:
  vtkSmartPointer<vtkOutputWindow> previous;
  vtkNew<vtkStringOutputWindow> window;
};
} // namespace

void run_vtk_quietly(const std::function<void()> &action)
{
  const VtkMessages messages;
  try
  {
    action();
  }
  catch (const FileError &)
  {
    // What VTK said is the cause, and what `action` found is the effect.
    messages.throw_first_error();
    throw;
  }
  messages.throw_first_error();
}
} // namespace latincut::vtk
