#include "opencascade.h"

#include <latincut/base/log.h>
#include <latincut/geometry/sources/cad/step_file.h>
#include <latincut/input/text_tools.h>

#include <BRepBuilderAPI_Sewing.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Interface_Check.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <STEPConstruct_ExternRefs.hxx>
#include <ShapeFix_Solid.hxx>
#include <StepData_StepModel.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include <boost/algorithm/string/predicate.hpp>

#include <optional>
#include <sstream>

namespace latincut::step
{
namespace
{
constexpr std::size_t most_solids = 10'000;
/// Loose faces are sewn across gaps of this many millimetres.
constexpr double sewing_tolerance = 1e-4;

/// OpenCASCADE prints nothing while such an object lives.
class Silence
{
public:
  Silence() { printers.Append(Message::DefaultMessenger()->ChangePrinters()); }
  ~Silence() { Message::DefaultMessenger()->ChangePrinters().Append(printers); }
  Silence(const Silence &) = delete;
  Silence &operator=(const Silence &) = delete;

private:
  Message_SequenceOfPrinters printers;
};

/// "" for a name that a program has made up.
std::string given_name(const std::string &written)
{
  std::string name = input::trimmed(written);
  for (const char *start : {"Open CASCADE STEP translator", "NAUO", "=>"})
    if (boost::starts_with(name, start))
      return "";
  for (const char *word : {"SOLID", "SHELL", "COMPOUND", "COMPSOLID", "ASSEMBLY", "NONE"})
    if (name == word)
      return "";
  return name;
}

std::string label_name(const TDF_Label &label)
{
  Handle(TDataStd_Name) name;
  if (!label.FindAttribute(TDataStd_Name::GetID(), name))
    return "";
  return given_name(TCollection_AsciiString(name->Get()).ToCString());
}

Placement<3> as_placement(const TopLoc_Location &location)
{
  const gp_Trsf &map = location.Transformation();
  Tensor<2, 3> matrix;
  Tensor<1, 3> shift;
  for (int row = 0; row < 3; ++row)
  {
    for (int column = 0; column < 3; ++column)
      matrix[row][column] = map.Value(row + 1, column + 1);
    shift[row] = map.Value(row + 1, 4);
  }
  return {matrix, shift};
}

/// A solid in its own coordinates, which all its instances share.
class SharedSolid
{
public:
  explicit SharedSolid(TopoDS_Shape solid) : solid(std::move(solid)) {}

  const CadPart<3> &part()
  {
    if (triangulated)
      return *triangulated;
    if (solid.IsNull())
      throw FileError("is not closed: faces are missing, or do not meet");
    try
    {
      const Silence silence;
      return triangulated.emplace(triangulate_solid(solid));
    }
    catch (const Standard_Failure &failure)
    {
      throw FileError(text("cannot be triangulated (", failure.GetMessageString(), ")"));
    }
  }

private:
  /// Null if the file calls it a solid, but it is none.
  TopoDS_Shape solid;
  std::optional<CadPart<3>> triangulated;
};

/// What the file's entities say of the shapes that were made of them.
struct DeclaredSolids
{
  std::map<const TopoDS_TShape *, std::string> names;
  /// The faces of what should have become a solid, but has not.
  std::set<const TopoDS_TShape *> stray_faces;
};

DeclaredSolids declared_solids(const STEPControl_Reader &reader)
{
  DeclaredSolids declared;
  const Handle(StepData_StepModel) model = reader.StepModel();
  const Handle(Transfer_TransientProcess) process =
      reader.WS()->TransferReader()->TransientProcess();
  for (int index = 1; index <= model->NbEntities(); ++index)
  {
    const auto entity = Handle(StepShape_ManifoldSolidBrep)::DownCast(model->Value(index));
    if (entity.IsNull() || !process->IsBound(entity))
      continue;
    const std::string name = entity->Name().IsNull() ? "" : given_name(entity->Name()->ToCString());
    const TopoDS_Shape shape = TransferBRep::ShapeResult(process, entity);
    if (shape.IsNull())
      throw FileError(text("the solid #", model->IdentLabel(entity),
                           name.empty() ? "" : " ('" + name + "')",
                           " cannot be built from its faces. Repair it and export it again"));
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next())
      declared.names[solid.Current().TShape().get()] = name;
    for (TopExp_Explorer face(shape, TopAbs_FACE, TopAbs_SOLID); face.More(); face.Next())
      declared.stray_faces.insert(face.Current().TShape().get());
  }
  return declared;
}

/// Walks the tree of assemblies, and lists each instance of each solid.
class AssemblyWalk
{
public:
  explicit AssemblyWalk(DeclaredSolids declared) : declared(std::move(declared))
  {
    builder.MakeCompound(loose_faces);
  }

  /// `path` has the names of the assemblies and instances above, the outermost first.
  void visit(const TDF_Label &label, const TopLoc_Location &location, std::vector<std::string> path)
  {
    const std::string name = label_name(label);
    TDF_Label product;
    if (XCAFDoc_ShapeTool::GetReferredShape(label, product))
    {
      // Instances are often just counted, and such a name would hide the part of that number.
      if (name.find_first_not_of("0123456789") != std::string::npos)
        path.push_back(name);
      visit(product, location * XCAFDoc_ShapeTool::GetLocation(label), path);
      return;
    }
    if (!name.empty())
      path.push_back(name);
    TDF_LabelSequence components;
    if (XCAFDoc_ShapeTool::GetComponents(label, components))
      for (const TDF_Label &component : components)
        visit(component, location, path);
    else
      add_instance(XCAFDoc_ShapeTool::GetShape(label), location, path);
  }

  /// Some programs write each face as a product of its own, so what is left over is sewn once more.
  StepFile finish()
  {
    const TopoDS_Compound left_over = loose_faces;
    builder.MakeCompound(loose_faces);
    add_instance(left_over, {}, {});
    for (TopExp_Explorer face(loose_faces, TopAbs_FACE); face.More(); face.Next())
      ++file.n_loose_faces;
    return file;
  }

private:
  struct Member
  {
    std::string name;
    TopLoc_Location location;
    std::shared_ptr<SharedSolid> solid;
  };

  struct Product
  {
    std::vector<Member> members;
    std::vector<TopoDS_Shape> open_shells;
  };

  void add_instance(const TopoDS_Shape &shape, const TopLoc_Location &location,
                    const std::vector<std::string> &path)
  {
    if (shape.IsNull())
      return;
    const auto [product, is_new] = products.try_emplace(shape.TShape().get());
    if (is_new)
      product->second = content_of(shape.Located({}));
    for (const TopoDS_Shape &shell : product->second.open_shells)
      builder.Add(loose_faces, shell.Moved(location * shape.Location()));
    for (const Member &member : product->second.members)
    {
      if (file.solids.size() == most_solids)
        throw FileError(text("it has more than ", most_solids,
                             " solids, which is the limit. Export only the parts that are needed"));
      // A lone solid's own name is mostly that of its last feature, as in "Cut-Extrude5".
      const bool has_own_name = !member.name.empty() && product->second.members.size() > 1;
      StepSolid solid{has_own_name || path.empty() ? member.name : path.back(), path, {}};
      solid.aliases.push_back(member.name);
      solid.triangulate = [shared = member.solid,
                           placement = as_placement(location * shape.Location() * member.location)]
      { return placed_part(shared->part(), placement); };
      file.solids.push_back(std::move(solid));
    }
  }

  Product content_of(const TopoDS_Shape &product)
  {
    Product content;
    for (TopExp_Explorer solids(product, TopAbs_SOLID); solids.More(); solids.Next())
    {
      const TopoDS_Shape &solid = solids.Current();
      std::shared_ptr<SharedSolid> &shared = shared_solids[solid.TShape().get()];
      if (!shared)
        shared = std::make_shared<SharedSolid>(solid.Located({}));
      content.members.push_back({declared.names[solid.TShape().get()], solid.Location(), shared});
    }
    sew_loose_faces(product, content);
    return content;
  }

  /// Each closed shell that the faces outside of solids make becomes a solid.
  void sew_loose_faces(const TopoDS_Shape &product, Product &content) const
  {
    BRepBuilderAPI_Sewing sewing(sewing_tolerance);
    bool has_faces = false;
    bool should_close = false;
    for (TopExp_Explorer face(product, TopAbs_FACE, TopAbs_SOLID); face.More(); face.Next())
    {
      sewing.Add(face.Current());
      has_faces = true;
      should_close = should_close || declared.stray_faces.count(face.Current().TShape().get()) > 0;
    }
    if (!has_faces)
      return;
    sewing.Perform();

    TopoDS_Solid closed;
    builder.MakeSolid(closed);
    const auto add_if_closed = [&](const TopoDS_Shape &shell)
    {
      if (BRep_Tool::IsClosed(shell))
        builder.Add(closed, shell);
      else
        content.open_shells.push_back(shell);
    };
    const TopoDS_Shape sewn = sewing.SewedShape();
    for (TopExp_Explorer shell(sewn, TopAbs_SHELL); shell.More(); shell.Next())
      add_if_closed(shell.Current());
    // A sphere is closed by its one face.
    for (TopExp_Explorer face(sewn, TopAbs_FACE, TopAbs_SHELL); face.More(); face.Next())
    {
      TopoDS_Shell shell;
      builder.MakeShell(shell);
      builder.Add(shell, face.Current());
      add_if_closed(shell);
    }

    if (closed.NbChildren() > 0)
    {
      // This sorts the shells into solids and their cavities.
      ShapeFix_Solid repair(closed);
      repair.Perform();
      for (TopExp_Explorer solid(repair.Shape(), TopAbs_SOLID); solid.More(); solid.Next())
        content.members.push_back({"", {}, std::make_shared<SharedSolid>(solid.Current())});
    }
    if (should_close && !content.open_shells.empty())
    {
      content.members.push_back({"", {}, std::make_shared<SharedSolid>(TopoDS_Shape())});
      content.open_shells.clear();
    }
  }

  DeclaredSolids declared;
  BRep_Builder builder;
  StepFile file;
  TopoDS_Compound loose_faces;
  std::map<const TopoDS_TShape *, Product> products;
  std::map<const TopoDS_TShape *, std::shared_ptr<SharedSolid>> shared_solids;
};

FileError external_part(const std::string &name)
{
  return FileError{"it takes a part from another file, '" + name +
                   "'. Export the assembly as one file, without external references"};
}

/// Reads the entities. Shapes that are built from damaged ones would be wrong in unknown ways.
void parse(STEPControl_Reader &reader, const std::string &content)
{
  std::istringstream stream(content);
  if (reader.ReadStream("", stream) != IFSelect_RetDone)
    throw FileError("it is damaged: its text breaks the rules of STEP. Export it again");
  const Handle(Interface_Check) check = reader.StepModel()->GlobalCheck();
  if (check->HasFailed())
    throw FileError(text("it is damaged (", input::trimmed(check->CFail(1)), "). Export it again"));

  STEPConstruct_ExternRefs references(reader.WS());
  references.LoadExternRefs();
  for (int index = 1; index <= references.NbExternRefs(); ++index)
  {
    const char *const name = references.FileName(index);
    if (name != nullptr && (boost::iends_with(name, ".step") || boost::iends_with(name, ".stp")))
      throw external_part(name);
  }
}

StepFile read_assembly(const std::string &content)
{
  STEPCAFControl_Reader reader;
  reader.SetColorMode(false);
  reader.SetLayerMode(false);
  reader.SetPropsMode(false);
  reader.SetSHUOMode(false);
  reader.SetGDTMode(false);
  reader.SetMatMode(false);
  reader.SetViewMode(false);
  parse(reader.ChangeReader(), content);

  // A document without a unit of its own gets its shapes in millimetres.
  Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
  const Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document->Main());
  if (!reader.Transfer(document))
    return {};
  if (!reader.ExternFiles().IsEmpty())
    throw external_part(std::decay_t<decltype(reader.ExternFiles())>::Iterator(reader.ExternFiles())
                            .Key()
                            .ToCString());

  AssemblyWalk walk(declared_solids(reader.Reader()));
  TDF_LabelSequence roots;
  shapes->GetFreeShapes(roots);
  for (const TDF_Label &root : roots)
    walk.visit(root, {}, {});
  return walk.finish();
}
} // namespace
} // namespace latincut::step

namespace latincut
{
StepFile read_step_text(const std::string &content)
{
  StepFile file;
  try
  {
    const step::Silence silence;
    file = step::read_assembly(content);
  }
  catch (const Standard_Failure &failure)
  {
    throw FileError(
        text("OpenCASCADE cannot read it (", failure.GetMessageString(), "). Export it again"));
  }
  if (file.solids.empty() && file.n_loose_faces > 0)
    throw FileError("it holds no solid, only " + counted(file.n_loose_faces, "face", "faces") +
                    " around no volume. Export the part as a solid");
  if (file.solids.empty())
    throw FileError("it holds no solid. Export the part as a solid, not as a sketch or a mesh");
  return file;
}
} // namespace latincut
