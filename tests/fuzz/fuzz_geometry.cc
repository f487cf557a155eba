// A seeded mutation fuzzer for particle tables, the headers of images, the names of slices and the
// layout of HDF5 files, meant for the sanitizers:
//
//   fuzz_geometry SEED CASES
//
// Each case must be refused with a FileError, or else give particles or pixels that can be used. A
// case that fails or crashes is left in the file fuzz_geometry.case, to which links with
// the formats' extensions point. For a folder or an HDF5 file, the case is a list of what it holds.

#include "mutator.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/images/image_files.h>
#include <latincut/geometry/sources/images/png_chunks.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/tables/particle_table.h>

#ifdef LATINCUT_WITH_HDF5
#include <hdf5.h>
#endif
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <sstream>

namespace
{
using namespace latincut;
using namespace latincut::tests;

const char *const case_file = "fuzz_geometry.case";
const char *const slice_folder = "fuzz_geometry_slices";

template <unsigned int dimension>
void use_table()
{
  const auto particles = parse_particle_table(read_geometry_text(case_file), dimension);
  require(!particles.empty(), "a table without particles was accepted");
  for (const auto &[centre, radius] : particles)
    require(radius > 0 && std::isfinite(radius) && std::isfinite(centre[0]) &&
                std::isfinite(centre[1]) && std::isfinite(centre[2]),
            "a particle has no size or no place");
}

/// Reads the file as it is, and then cropped and binned.
void use_image(const std::filesystem::path &file, const std::string &array,
               const std::string &channel)
{
  ImageSelection selection;
  selection.array = array;
  selection.channel = channel;
  for (const bool is_reduced : {false, true})
  {
    const Image image = read_image_file(file, selection);
    require(image.n_pixels() > 0, "an image without pixels was accepted");
    const std::size_t step = image.n_pixels() / 1000 + 1;
    for (std::size_t pixel = 0; pixel < image.n_pixels(); pixel += step)
      image.grey(pixel);
    selection.crop[0].first = image.size[0] / 2;
    selection.binning = {1, 2, 2};
    selection.values_are_labels = !is_reduced && image.size[0] % 2 == 1;
  }
}

/// Reads the case as a file with this extension.
std::function<void()> image_user(const std::string &extension, const std::string &array = "",
                                 const std::string &channel = "")
{
  return [=]
  {
    const std::filesystem::path link = case_file + extension;
    if (!std::filesystem::is_symlink(link))
      std::filesystem::create_symlink(case_file, link);
    use_image(link, array, channel);
  };
}

Texts lines_of_case()
{
  Texts lines;
  std::ifstream stream(case_file, std::ios::binary);
  for (std::string line; std::getline(stream, line);)
    lines.push_back(line);
  return lines;
}

/// The numbers in a name, with so many zeros in front that they compare as texts.
Texts numbers_in_name(const std::string &name)
{
  constexpr std::size_t longest_name = 256;
  std::string digits = name;
  std::replace_if(
      digits.begin(), digits.end(), [](const char sign) { return sign < '0' || sign > '9'; }, ' ');
  Texts numbers;
  std::istringstream words(digits);
  for (std::string word; words >> word;)
    numbers.push_back(std::string(longest_name - word.size(), '0') + word);
  return numbers;
}

/// Each line names a slice, whose one pixel is the line's index. No slice may come out of order,
/// and none may be left out without a warning.
void use_folder()
{
  const std::filesystem::path folder = slice_folder;
  std::filesystem::remove_all(folder);
  std::filesystem::create_directory(folder);
  const Texts names = lines_of_case();
  for (std::size_t index = 0; index < names.size(); ++index)
    if (names[index].find_first_of({'/', '\0'}) == std::string::npos)
      std::ofstream(folder / names[index]) << "P2 1 1 65535 " << index << '\n';

  const Image image = read_image_file(folder, {});
  const auto name_of = [&](const std::size_t slice)
  { return names.at(static_cast<std::size_t>(image.grey(slice))); };
  for (std::size_t slice = 1; slice < image.size[2]; ++slice)
    require(numbers_in_name(name_of(slice - 1)) < numbers_in_name(name_of(slice)),
            "the slices are out of order");
  std::size_t n_pictures = 0;
  for (const auto &entry : std::filesystem::directory_iterator(folder))
    if (entry.path().extension() == ".pgm" && entry.path().filename().string()[0] != '.')
      ++n_pictures;
  require(image.size[2] >= n_pictures || !image.warnings.empty(), "a slice was left out silently");
}

#ifdef LATINCUT_WITH_HDF5
/// Adds what a line describes, unless HDF5 refuses it:
///
///   image PATH LENGTH...
///   list PATH NUMBER...
///   numbers PATH ATTRIBUTE NUMBER...
///   text PATH ATTRIBUTE TEXT
void add_to_hdf5(const hid_t file, const std::string &line)
{
  std::istringstream words(line);
  std::string kind;
  std::string path;
  std::string name;
  std::string text;
  words >> kind >> path;
  if (kind == "numbers" || kind == "text")
    words >> name;
  if (kind == "text")
    std::getline(words >> std::ws, text);
  std::vector<double> numbers;
  for (std::string word; words >> word;)
    numbers.push_back(std::strtod(word.c_str(), nullptr));

  // An image's pixels are left at their default, and few, since only its shape matters here.
  std::vector<hsize_t> shape{kind == "text" ? 1 : numbers.size()};
  if (kind == "image")
  {
    constexpr double most_pixels = 1e4;
    shape.clear();
    double n_pixels = 1;
    for (const double length : numbers)
    {
      n_pixels *= std::max(length, 1.);
      if (!(length >= 0 && n_pixels <= most_pixels))
        return;
      shape.push_back(static_cast<hsize_t>(length));
    }
  }
  const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
  const hid_t type = H5Tcopy(kind == "text"    ? H5T_C_S1
                             : kind == "image" ? H5T_NATIVE_INT16
                                               : H5T_NATIVE_FLOAT);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  if (kind == "text")
    H5Tset_size(type, text.size() + 1);
  const hid_t object =
      name.empty() ? H5Dcreate2(file, path.c_str(), type, space, links, H5P_DEFAULT, H5P_DEFAULT)
                   : H5Acreate_by_name(file, path.c_str(), name.c_str(), type, space, H5P_DEFAULT,
                                       H5P_DEFAULT, H5P_DEFAULT);
  if (kind == "text")
    H5Awrite(object, type, text.c_str());
  else if (kind == "numbers")
    H5Awrite(object, H5T_NATIVE_DOUBLE, numbers.data());
  else if (kind == "list")
    H5Dwrite(object, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data());
  for (const hid_t identifier : {object, links, type, space})
    H5Idec_ref(identifier);
}

/// HDF5 writes a sound file, so the case reaches our search for grids and axes, and not its parser.
std::function<void()> hdf5_user(const std::string &array, const std::string &channel)
{
  return [=]
  {
    const std::string name = std::string(case_file) + ".h5";
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    std::filesystem::remove(name);
    const hid_t file = H5Fcreate(name.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
    for (const std::string &line : lines_of_case())
      add_to_hdf5(file, line);
    require(H5Fclose(file) >= 0, "the HDF5 file cannot be written");
    use_image(name, array, channel);
  };
}
#endif

std::string big_endian(const std::uint64_t value, const unsigned int length)
{
  std::string bytes;
  for (unsigned int index = length; index-- > 0;)
    bytes += static_cast<char>(value >> (8 * index));
  return bytes;
}

const Bytef *zlib_bytes(const std::string &bytes)
{
  return static_cast<const Bytef *>(static_cast<const void *>(bytes.data()));
}

std::string deflated(const std::string &bytes)
{
  uLongf length = compressBound(bytes.size());
  std::vector<Bytef> packed(length);
  compress(packed.data(), &length, zlib_bytes(bytes), bytes.size());
  packed.resize(length);
  return {packed.begin(), packed.end()};
}

std::string png_sample()
{
  std::string file = "\x89PNG\r\n\x1a\n";
  for (const std::string &chunk :
       Texts{"IHDR" + big_endian(1, 4) + big_endian(1, 4) + big_endian(0x0803000000, 5), "PLTErgb",
             "IDAT" + deflated(std::string(2, '\0')), "IEND"})
    file += big_endian(chunk.size() - 4, 4) + chunk +
            big_endian(crc32_z(0, zlib_bytes(chunk), chunk.size()), 4);
  return file;
}

std::string little_endian(const std::uint64_t value, const unsigned int length)
{
  const std::string bytes = big_endian(value, length);
  return {bytes.rbegin(), bytes.rend()};
}

/// Pages of 2 x 2 pixels. The description comes last, so that a mutation of it moves nothing else.
std::string tiff_sample(const std::string &description, const unsigned int n_pages,
                        const unsigned int bits = 8)
{
  constexpr unsigned int n_fields = 10;
  constexpr unsigned int first_page = 48;
  constexpr unsigned int page_bytes = 6 + 12 * n_fields;
  std::string file = "MM" + big_endian(42, 2) + big_endian(first_page, 4) +
                     big_endian(0x300000002, 8) + std::string(32, '7');
  const auto length = static_cast<unsigned int>(description.size() + 20);
  const unsigned int end = first_page + n_pages * page_bytes;
  const std::array<std::array<unsigned int, 4>, n_fields> fields{{{256, 4, 1, 2},
                                                                  {257, 4, 1, 2},
                                                                  {258, 4, 1, bits},
                                                                  {262, 4, 1, bits == 1 ? 3U : 1U},
                                                                  {270, 2, length, end},
                                                                  {273, 4, 1, 16},
                                                                  {279, 4, 1, 4},
                                                                  {282, 5, 1, 8},
                                                                  {283, 5, 1, 8},
                                                                  {320, 3, 6, 16}}};
  for (unsigned int page = 1; page <= n_pages; ++page)
  {
    file += big_endian(n_fields, 2);
    for (const auto &[tag, type, count, value] : fields)
      file +=
          big_endian(tag, 2) + big_endian(type, 2) + big_endian(count, 4) + big_endian(value, 4);
    file += big_endian(page < n_pages ? first_page + page * page_bytes : 0, 4);
  }
  return file + description + std::string(80, '\0');
}

std::string npy_sample(const std::string &dictionary, const std::string &pixels)
{
  return "\x93NUMPY" + little_endian(1, 2) + little_endian(dictionary.size(), 2) + dictionary +
         pixels;
}

/// 2 x 3 x 2 shorts at two times, placed by a quaternion.
std::string nifti_sample(const std::string &pixels)
{
  std::string file(352, '\0');
  const auto put = [&](const std::size_t offset, const std::string &bytes)
  { file.replace(offset, bytes.size(), bytes); };
  put(0, big_endian(348, 4));
  put(40, big_endian(0x0004000200030002, 8) + big_endian(2, 2));
  put(70, big_endian(0x00040010, 4));
  for (const std::size_t offset : {76, 80, 84, 88, 112})
    put(offset, big_endian(0x40000000, 4));
  put(252, big_endian(1, 2));
  put(344, "n+1");
  return file + pixels;
}

/// 2 x 2 pixels with a palette of two colours, which 16 bits do not use.
std::string bmp_sample(const unsigned int bits)
{
  std::string file = "BM";
  for (const unsigned int field : std::initializer_list<unsigned int>{
           70, 0, 62, 40, 2, 2, bits << 16U | 1U, 0, 8, 0, 0, 2, 0, 0, 0xFFFFFF, 1, 256})
    file += little_endian(field, 4);
  return file;
}

/// One grey block of 8 x 8 pixels, turned by Exif. Each Huffman table has just the symbol 0.
std::string jpeg_sample()
{
  const auto segment = [](const unsigned int marker, const std::string &data)
  { return big_endian(0xFF00 + marker, 2) + big_endian(data.size() + 2, 2) + data; };
  const std::string table = '\1' + std::string(16, '\0');
  return "\xFF\xD8" +
         segment(0xE1, "Exif" + big_endian(0x4D4D002A, 6) + big_endian(0x000000080001, 6) +
                           big_endian(0x0112000300000001, 8) + big_endian(0x00060000, 4)) +
         segment(0xDB, '\0' + std::string(64, '\1')) +
         segment(0xC0, big_endian(0x0800080008, 5) + big_endian(0x01011100, 4)) +
         segment(0xC4, '\0' + table) + segment(0xC4, '\x10' + table) +
         segment(0xDA, big_endian(0x010100003F00, 6)) + "\x3F\xFF\xD9";
}

struct Format
{
  std::function<void()> use;
  Texts samples;
  /// A format whose cases are slow gets just one in so many of its turns.
  unsigned int rarity = 1;
};

std::vector<Format> formats()
{
  const std::string pixels(48, '7');
  const std::string meta = "NDims = 3\nDimSize = 2 3 2\nElementSpacing = 1 2 0.5\nOffset = 0 1 2\n"
                           "TransformMatrix = 0 1 0 1 0 0 0 0 -1\nElementType = MET_FLOAT\n";
  const std::string nrrd = "NRRD0004\ntype: short\ndimension: 3\nsizes: 2 3 4\nendian: big\n"
                           "space: RAS\nspace directions: (1,0,0) (0,2,0) (0,0,-1)\n"
                           "space origin: (0,1,2)\nspace units: \"mm\" \"mm\" \"um\"\n";
  return {
      {use_table<2>, {"x,y,r\n0.1,0.2,0.05\n0.5,0.5,1e-1\n", "# discs\n0 1 2\n3\t4\t5\n"}},
      {use_table<3>,
       {"Beads\r\n\r\nID;X [mm];Y [mm];Z [mm];\"Diameter\"\r\n1;1,5;2;3;0,25\r\n;;;;\r\n"}},
      {image_user(".pgm"),
       {"P2\n# grey\n3 2\n255\n0 1 2\n3 4 5\n", "P5 4 6 65535\n" + pixels,
        "P6 4 4 255\n" + pixels}},
      {image_user(".mha"),
       {meta + "ElementDataFile = LOCAL\n" + pixels,
        meta + "CompressedData = True\nElementDataFile = LOCAL\n" + deflated(pixels),
        meta + "HeaderSize = -1\nElementDataFile = " + case_file + "\n" + pixels}},
      {image_user(".nrrd"),
       {nrrd + "encoding: raw\nbyte skip: 0\n\n" + pixels,
        nrrd + "encoding: gzip\n\n" + deflated(pixels),
        "NRRD0004\ntype: uchar\nsizes: 3 1 2\nkinds: RGB-color\nencoding: text\n\n1 2 3 4 5 6"}},
      {[] { read_png_chunks(case_file); }, {png_sample()}},
      {image_user(".nrrd", "", "2"),
       {"NRRD0004\ntype: uchar\nsizes: 2 2 3 2\nkinds: domain domain domain list\n"
        "axis mins: 0 1 2 nan\naxis maxs: 1 2 3 nan\ncenters: cell node cell ???\n"
        "line skip: 1\nencoding: raw\n\nskipped\n" +
        pixels}},
      {image_user(".nrrd", "pin"),
       {"NRRD0004\ntype: uchar\nsizes: 2 2 3 4\nkinds: list domain domain domain\nencoding: raw\n"
        "Segment0_Name:=pin\nSegment0_Layer:=1\nSegment0_LabelValue:=55\n\n" +
        pixels}},
      {image_user(".npy", "", "2"),
       {npy_sample("{'descr': '<f2', 'fortran_order': False, 'shape': (2, 3, 2, 2), }\n", pixels),
        npy_sample("{'descr': '>i4', 'fortran_order': True, 'shape': (2, 3, 2), }\n", pixels)}},
      {image_user(".nii", "2"), {nifti_sample(pixels), nifti_sample(pixels + pixels)}},
      {image_user(".bmp"), {bmp_sample(8), bmp_sample(16)}},
      {use_folder,
       {"s_8.pgm\ns_9.pgm\ns_10.pgm\n._s_9.pgm\nlog.txt\n", "1.pgm\n2.pgm\n",
        "2um_c1_002.PGM\n2um_c1_004.pgm\n2um_c1_000.pgm\npreview.pgm\n"},
       3},
#ifdef LATINCUT_WITH_HDF5
      {hdf5_user("", ""),
       {"image g/c/FeatureIds 2 3 4 1\nimage g/c/Phases 2 3 4 1\n"
        "list g/_SIMPL_GEOMETRY/DIMENSIONS 4 3 2\nlist g/_SIMPL_GEOMETRY/SPACING 1 2 3\n"
        "list g/_SIMPL_GEOMETRY/ORIGIN 0 1 2\n",
        "image g/a 2 3 4\nnumbers g _DIMENSIONS 4 3 2\nnumbers g _SPACING 1 2 3\n"
        "numbers g _ORIGIN 0 1 2\n",
        "image ms 2 3 4\ntext ms permute_order xyz\nnumbers ms L 2 3 4\n"},
       6},
      {hdf5_user("a", "2"),
       {"image g/a 1 2 3 4 2\nimage b 2 2\nnumbers g/a element_size_um 1 2 3\n",
        R"(image a 4 3 2
           text a axistags {"axes": [{"key": "x"}, {"key": "y"}, {"key": "c"}]})"},
       6},
#endif
      {image_user(".jpg"), {jpeg_sample()}},
      {image_user(".png"), {png_sample()}},
      {image_user(".tif"),
       {tiff_sample("none", 2, 1), tiff_sample("ImageJ=1\nimages=4\nunit=mm\nspacing=2\n", 1)}},
      {image_user(".tif", "1", "2"),
       {tiff_sample("ImageJ=1\nimages=4\nchannels=2\nslices=2\nframes=1\n", 4),
        tiff_sample(R"({"shape": [2, 2, 2, 2], "axes": "ZCYX"})", 4),
        tiff_sample(R"(<OME><Image><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="2" SizeT="1"
          PhysicalSizeX="2" PhysicalSizeZ="3" PhysicalSizeZUnit="nm"><Channel Name="a"/>
          <TiffData IFD="0" FirstZ="0" PlaneCount="4"><UUID>u</UUID></TiffData>
          </Pixels></Image></OME>)",
                    4)}}};
}

void run_case(const Format &format, const std::string &bytes)
{
  std::filesystem::remove(case_file);
  std::ofstream(case_file, std::ios::binary) << bytes;
  format.use();
}

void fuzz(const unsigned long seed, const unsigned long cases)
{
  // Mutations of a sample that is refused anyway would reach little.
  const std::vector<Format> all = formats();
  for (const Format &format : all)
    for (const std::string &sample : format.samples)
      try
      {
        run_case(format, sample);
      }
      catch (const FileError &error)
      {
        require(std::string(error.what()).find("built without") != std::string::npos, error.what());
      }

  Mutator mutator(seed, {"\n", "\r", "\t", " ", ",", ";", "\"", "#", "=", ":", "(", "none", "\xFF"},
                  {"0", "1", "9", "-", "-1", ".", "e", "1e308", "1e-320", "nan", "inf", " 2",
                   "4294967296", "9223372036854775807", "1,250"});
  unsigned long refused = 0;
  for (unsigned long index = 0; index < cases; ++index)
    try
    {
      const Format *format = nullptr;
      do
        format = &all[mutator.below(all.size())];
      while (mutator.below(format->rarity) != 0);
      run_case(*format, mutator.mutated(mutator.one_of(format->samples), format->samples));
    }
    catch (const FileError &)
    {
      ++refused;
    }
  std::filesystem::remove(case_file);
  std::filesystem::remove_all(slice_folder);
  std::cout << cases << " cases: " << cases - refused << " read, " << refused << " refused\n";
}
} // namespace

int main(int argc, char **argv)
{
  if (argc != 3)
  {
    std::cerr << "usage: fuzz_geometry SEED CASES\n";
    return 2;
  }
  try
  {
    fuzz(std::stoul(argv[1]), std::stoul(argv[2]));
  }
  catch (const std::exception &error)
  {
    std::cerr << "FAILED: " << error.what() << "\nThe input is in " << case_file << ".\n";
    return 1;
  }
  return 0;
}
