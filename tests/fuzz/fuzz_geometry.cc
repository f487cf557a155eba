// A seeded mutation fuzzer for particle tables and for the headers of images, meant for the
// sanitizers:
//
//   fuzz_geometry SEED CASES
//
// Each case must be refused with a FileError, or else give particles or pixels that can be used. A
// case that fails or crashes is left in the file fuzz_geometry.case.

#include "mutator.h"

#include <latincut/geometry/sources/file_content.h>
#include <latincut/geometry/sources/messages.h>
#include <latincut/geometry/sources/particle_table.h>
#include <latincut/geometry/sources/png_chunks.h>
#include <latincut/geometry/sources/tiff_tags.h>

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

template <Image (*read)(const std::filesystem::path &)>
void use_image()
{
  const Image image = read(case_file);
  require(image.n_pixels() > 0, "an image without pixels was accepted");
  for (std::size_t pixel = 0; pixel < image.n_pixels(); ++pixel)
    image.grey(pixel);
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

/// A description, a resolution and the pixels, then the directory that points to them.
std::string tiff_sample()
{
  const std::string data = "ImageJ\nimages=1\nunit=mm\nspacing=2\n" + big_endian(0x300000002, 8);
  const std::vector<std::array<unsigned int, 4>> fields = {
      {256, 4, 1, 2}, {257, 4, 1, 2}, {258, 4, 1, 8},  {262, 4, 1, 3},  {270, 2, 34, 8},
      {273, 4, 1, 8}, {279, 4, 1, 4}, {282, 5, 1, 42}, {283, 5, 1, 42}, {320, 3, 6, 8}};
  std::string file = "MM" + big_endian(42, 2) + big_endian(8 + data.size(), 4) + data +
                     big_endian(fields.size(), 2);
  for (const auto &[tag, type, count, value] : fields)
    file += big_endian(tag, 2) + big_endian(type, 2) + big_endian(count, 4) + big_endian(value, 4);
  return file + big_endian(0, 4);
}

struct Format
{
  void (*use)();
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
      {use_image<read_pnm>,
       {"P2\n# grey\n3 2\n255\n0 1 2\n3 4 5\n", "P5 4 6 65535\n" + pixels,
        "P6 4 4 255\n" + pixels}},
      {use_image<read_meta_image>,
       {meta + "ElementDataFile = LOCAL\n" + pixels,
        meta + "CompressedData = True\nElementDataFile = LOCAL\n" + deflated(pixels),
        meta + "HeaderSize = -1\nElementDataFile = " + case_file + "\n" + pixels}},
      {use_image<read_nrrd>,
       {nrrd + "encoding: raw\nbyte skip: 0\n\n" + pixels,
        nrrd + "encoding: gzip\n\n" + deflated(pixels),
        "NRRD0004\ntype: uchar\nsizes: 3 1 2\nkinds: RGB-color\nencoding: text\n\n1 2 3 4 5 6"}},
      {[] { read_png_chunks(case_file); }, {png_sample()}},
      {[] { read_tiff_tags(case_file); }, {tiff_sample()}}};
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
      run_case(format, sample);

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
