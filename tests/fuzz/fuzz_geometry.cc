// A seeded mutation fuzzer for particle tables and for the headers of images, meant for the
// sanitizers:
//
//   fuzz_geometry SEED CASES
//
// Each case must be refused with a FileError, or else give particles or pixels that can be used. A
// case that fails or crashes is left in the file fuzz_geometry.case, to which links with
// the formats' extensions point.

#include "mutator.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/images/image_files.h>
#include <latincut/geometry/sources/images/png_chunks.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/tables/particle_table.h>

#include <zlib.h>

#include <cmath>
#include <fstream>
#include <iostream>

namespace
{
using namespace latincut;
using namespace latincut::tests;

const char *const case_file = "fuzz_geometry.case";

void require(const bool holds, const std::string &what)
{
  if (!holds)
    throw std::logic_error(what);
}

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

/// Reads the case as a file with this extension, as it is and then cropped and binned.
std::function<void()> image_user(const std::string &extension, const std::string &array = "",
                                 const std::string &channel = "")
{
  return [=]
  {
    const std::filesystem::path link = case_file + extension;
    if (!std::filesystem::is_symlink(link))
      std::filesystem::create_symlink(case_file, link);
    ImageSelection selection;
    selection.array = array;
    selection.channel = channel;
    for (const bool is_reduced : {false, true})
    {
      const Image image = read_image_file(link, selection);
      require(image.n_pixels() > 0, "an image without pixels was accepted");
      const std::size_t step = image.n_pixels() / 1000 + 1;
      for (std::size_t pixel = 0; pixel < image.n_pixels(); pixel += step)
        image.grey(pixel);
      selection.crop[0].first = image.size[0] / 2;
      selection.binning = {1, 2, 2};
      selection.values_are_labels = !is_reduced && image.size[0] % 2 == 1;
    }
  };
}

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

/// 2 x 2 pixels with a palette of two colours.
std::string bmp_sample()
{
  std::string file = "BM";
  for (const unsigned int field :
       {70, 0, 62, 40, 2, 2, 0x80001, 0, 8, 0, 0, 2, 0, 0, 0xFFFFFF, 1, 256})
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
};

std::vector<Format> formats()
{
  const std::string pixels(48, '7');
  const std::string meta = "NDims = 3\nDimSize = 2 3 2\nElementSpacing = 1 2 0.5\nOffset = 0 1 2\n"
                           "TransformMatrix = 0 1 0 1 0 0 0 0 -1\nElementType = MET_FLOAT\n";
  const std::string nrrd = "NRRD0004\ntype: short\ndimension: 3\nsizes: 2 3 4\nendian: big\n"
                           "space: RAS\nspace directions: (1,0,0) (0,2,0) (0,0,-1)\n"
                           "space origin: (0,1,2)\n";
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
      {image_user(".bmp"), {bmp_sample()}},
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
      const Format &format = all[mutator.below(all.size())];
      run_case(format, mutator.mutated(mutator.one_of(format.samples), format.samples));
    }
    catch (const FileError &)
    {
      ++refused;
    }
  std::filesystem::remove(case_file);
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
