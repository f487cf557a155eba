"""Image files as their usual writers make them give a known block, in its place.

The mesh's box holds just the block's lowest corner. So the volume in it changes by 8% or more if
the block moves by a pixel, or if the image is mirrored or transposed.
"""

import gzip
import json
import struct

import h5py
import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image

from running import DATA

LOWER = np.array([6, 4, 2])
BOX = np.array([18, 13, 9])
# By [z, y, x], each of which grows with its coordinate.
BLOCK = np.zeros((20, 30, 40), np.uint8)
BLOCK[2:12, 4:16, 6:22] = 1
OTHER = 1 - BLOCK
PLANE = BLOCK[5]
# A picture's first row is its top.
STACK = BLOCK[:, ::-1]
PICTURE = STACK[5]
SPACING = (0.5, 0.25, 2)
ORIGIN = (10, -20, 30)
CENTRE = tuple(np.add(ORIGIN, np.divide(SPACING, 2)))


def listed(numbers):
    return ", ".join(str(number) for number in numbers)


class Scans:
    """Writes files into the program's folder, and runs it on them."""

    def __init__(self, program):
        self.program = program

    def __truediv__(self, name):
        return self.program.directory / name

    def run(self, name, keys, dimension, spacing=(1, 1, 1), origin=(0, 0, 0), status=0):
        upper = origin + BOX * spacing
        return self.program.run(
            DATA / "scan.prm", "--check", f"Dimension={dimension}",
            f"Mesh/Lower corner={listed(origin[:dimension])}",
            f"Mesh/Upper corner={listed(upper[:dimension])}",
            f"Mesh/Cells={listed(BOX[:dimension] - 1)}", f"Level sets/block/File={self / name}",
            f"Boundary conditions/foot/Displacement={listed([0] * dimension)}",
            *(f"Level sets/block/{key}" for key in keys), status=status)

    def check(self, name, *keys, dimension=3, spacing=(1, 1, 1), origin=(0, 0, 0), warning=None,
              tolerance=0.03):
        report = self.run(name, keys, dimension, spacing, origin).json("check.json")
        volume = np.prod(((BOX - LOWER) * spacing)[:dimension])
        assert report["bodies"]["block"]["volume"] == pytest.approx(volume, rel=tolerance)
        assert warning is None or any(warning in text for text in report["warnings"])

    def refusal(self, name, *keys, dimension=3):
        return self.run(name, keys, dimension, status=2)


@pytest.fixture
def scans(latincut):
    return Scans(latincut)


def write_nrrd(file, array, *fields):
    lines = ["NRRD0004", "type: unsigned char", f"dimension: {array.ndim}", "encoding: gzip",
             "sizes: " + " ".join(map(str, array.shape[::-1])), *fields, "", ""]
    file.write_bytes("\n".join(lines).encode() + gzip.compress(array.tobytes()))


@pytest.mark.parametrize("array, options, keys", [
    (PICTURE.astype(bool), {}, ["Label=1"]),
    (PICTURE.astype(np.float16) - 0.25, {}, ["Threshold=0.25"]),
    (PICTURE.astype(np.int64) * -5, {"byteorder": ">", "bigtiff": True}, ["Label=-5"]),
    (PICTURE.astype(float), {"tile": (16, 16), "compression": "zlib"}, []),
    (np.dstack([PICTURE * np.uint16(40000)] * 3), {"rowsperstrip": 7}, ["Threshold=20000"]),
    (np.stack([1 - PICTURE, PICTURE, 0 * PICTURE]),
     {"photometric": "rgb", "planarconfig": "separate"}, ["Channel=green"]),
    (PICTURE.T, {"extratags": [(274, "H", 1, 5)]}, []),
])
def test_tiff_gives_its_stored_values(scans, array, options, keys):
    tifffile.imwrite(scans / "a.tif", array, **options)
    scans.check("a.tif", *keys, dimension=2)


def test_inverted_tiff_is_not_inverted(scans):
    tifffile.imwrite(scans / "a.tif", 255 * PICTURE, photometric="miniswhite")
    scans.check("a.tif", "Label=255", dimension=2, warning="inverted")


@pytest.mark.parametrize("marked", [0, 1])
def test_thumbnail_is_left_out(scans, marked):
    with tifffile.TiffWriter(scans / "a.tif") as file:
        file.write(PICTURE[::4, ::4], subfiletype=marked)
        file.write(PICTURE)
    scans.check("a.tif", dimension=2)


@pytest.mark.parametrize("name, mode, options, keys", [
    ("a.tif", "1", {"compression": "group4"}, ["Label=255"]),
    ("a.tif", "P", {"compression": "tiff_lzw"}, ["Label=255, 255, 255"]),
    ("a.tif", "CMYK", {}, []),
    ("a.tif", "YCbCr", {"compression": "jpeg"}, ["Threshold=128"]),
    ("a.png", "1", {}, ["Label=255"]),
    ("a.png", "I", {}, ["Label=255"]),
    ("a.png", "RGBA", {}, []),
    ("a.JPG", "RGB", {"progressive": True}, ["Threshold=128"]),
    ("a.bmp", "L", {}, ["Label=255"]),
    ("a.bmp", "RGB", {}, []),
])
def test_pictures_of_pillow(scans, name, mode, options, keys):
    Image.fromarray(255 * PICTURE).convert(mode).save(scans / name, **options)
    scans.check(name, *keys, dimension=2)


@pytest.mark.parametrize("header, first", [
    (b"P5\r\n40 30\r\n255\r\n", 0), (b"P5\r# by hand\r40 30\r255\r", ord("\n")),
    (b"P5 40# wide\n30 255# levels\n", 0)])
def test_pgm_starts_where_its_header_ends(scans, header, first):
    (scans / "a.pgm").write_bytes(header + bytes([first]) + PICTURE.tobytes()[1:])
    scans.check("a.pgm", "Label=1", dimension=2)


def test_second_picture_of_a_pgm_warns(scans):
    (scans / "a.pgm").write_bytes(2 * (b"P5 40 30 255\n" + PICTURE.tobytes()))
    scans.check("a.pgm", dimension=2, warning="1213 bytes after its 40 x 30 pixels")


def test_bmp_with_padding_before_its_pixels(scans):
    Image.fromarray(255 * PICTURE).convert("RGB").save(scans / "a.bmp")
    plain = (scans / "a.bmp").read_bytes()
    (scans / "a.bmp").write_bytes(plain[:10] + struct.pack("<I", 54 + 10) + plain[14:54]
                                  + bytes(10) + plain[54:])
    scans.check("a.bmp", dimension=2)


def test_photograph_is_turned_as_its_camera_says(scans):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(255 * np.rot90(PICTURE)).save(scans / "a.jpg", exif=exif)
    scans.check("a.jpg", "Threshold=128", dimension=2, warning="turned")


@pytest.mark.parametrize("contiguous", [False, True])
def test_imagej_hyperstack(scans, contiguous):
    channels = np.stack([1 - STACK, STACK], axis=1).astype(np.uint16)
    tifffile.imwrite(scans / "a.tif", np.stack([1 - channels, channels]), imagej=True,
                     truncate=contiguous, byteorder=">", resolution=(2, 4),
                     metadata={"axes": "TZCYX", "spacing": 2, "unit": "um"})
    scans.check("a.tif", "Channel=2", "Array=2", "Label=1", "Crop=3:, 5:, 1:", spacing=SPACING)
    scans.refusal("a.tif", "Channel=2").says("2 time points", "Set Array")


@pytest.mark.parametrize("step, resolution, unit", [(-2, (2, 4), "none"),
                                                    (2, (2e4, 4e4), "centimeter")])
def test_spacing_is_what_imagej_shows(scans, step, resolution, unit):
    tifffile.imwrite(scans / "a.tif", STACK, resolution=resolution, resolutionunit=unit,
                     description=f"ImageJ=1.54\nimages=20\nunit=um\nspacing={step}\n",
                     metadata=None)
    scans.check("a.tif", spacing=SPACING)


def test_screen_resolution_in_centimetres_is_no_pixel_size(scans):
    tifffile.imwrite(scans / "a.tif", PICTURE, resolution=(37.79, 37.79),
                     resolutionunit="centimeter")
    scans.check("a.tif", dimension=2)


def test_two_arrays_in_one_tiff_warn(scans):
    with tifffile.TiffWriter(scans / "a.tif") as file:
        file.write(STACK)
        file.write(1 - STACK)
    scans.check("a.tif", warning="has 40 such pages")


@pytest.mark.parametrize("axes", ["XYZ", "YXZ"])
def test_tiff_whose_pages_are_no_pictures_is_refused(scans, axes):
    tifffile.imwrite(scans / "a.tif", STACK.T, metadata={"axes": axes})
    scans.refusal("a.tif").says(f"'{axes}'", "'ZYX'")


def test_ome_tiff_with_just_a_slice_distance_warns(scans):
    tifffile.imwrite(scans / "a.ome.tif", STACK, metadata={"axes": "ZYX", "PhysicalSizeZ": 2})
    scans.check("a.ome.tif", warning="no pixel size along x")


def test_ome_tiff(scans):
    tifffile.imwrite(scans / "a.ome.tif", np.stack([1 - STACK, STACK]), metadata={
        "axes": "CZYX", "Channel": {"Name": ["resin", "fibre"]}, "PhysicalSizeX": 0.5,
        "PhysicalSizeY": 250, "PhysicalSizeYUnit": "nm", "PhysicalSizeZ": 2})
    scans.check("a.ome.tif", "Channel=fibre", spacing=SPACING)
    scans.refusal("a.ome.tif").says("2 channels", "resin", "fibre", "Set Channel")


def test_tiff_with_unnamed_axes_is_refused(scans):
    tifffile.imwrite(scans / "a.tif", np.stack([STACK, STACK]))
    scans.refusal("a.tif").says("(2, 20, 30, 40)")


def test_folder_of_slices(scans):
    folder = scans / "scan.1"
    folder.mkdir()
    for number, picture in enumerate(STACK, 3):
        Image.fromarray(picture).save(folder / f"rec_2um_{number}.png")
    for name in ["._rec_2um_3.png", "log.txt", "preview.png"]:
        (folder / name).write_text("no slice")
    scans.check("scan.1", warning="preview.png")
    Image.fromarray(PICTURE[1:]).save(folder / "rec_2um_9.png")
    scans.refusal("scan.1").says("rec_2um_9.png", "40 x 29")
    (folder / "rec_2um_9.png").unlink()
    scans.refusal("scan.1").says("missing between 'rec_2um_8.png' and 'rec_2um_10.png'")


@pytest.mark.parametrize("array, keys", [
    (BLOCK.astype(bool), []),
    (np.asfortranarray(BLOCK.astype(">f4")), ["Crop=3:30, 1:, :15"]),
    (np.stack([OTHER, BLOCK], axis=-1), ["Channel=2"]),
    (np.asfortranarray(PLANE), []),
])
def test_npy(scans, array, keys):
    np.save(scans / "a.npy", array)
    scans.check("a.npy", *keys, dimension=min(array.ndim, 3))


@pytest.mark.parametrize("kind, name", [(nibabel.Nifti1Image, "a.nii.gz"),
                                        (nibabel.Nifti2Image, "a.nii")])
def test_nifti_with_a_mirrored_axis_and_scaled_values(scans, kind, name):
    affine = np.diag([-SPACING[0], *SPACING[1:], 1])
    affine[:3, 3] = np.add(CENTRE, [39 * SPACING[0], 0, 0])
    labels = 7. * BLOCK
    labels[-1, -1, -1] = 100
    image = kind(labels.T[::-1], affine)
    image.set_data_dtype(np.int16)
    if kind is nibabel.Nifti2Image:
        image.set_qform(affine, code=1)
        image.set_sform(None, code=0)
    nibabel.save(image, scans / name)
    scans.check(name, "Label=7", spacing=SPACING, origin=ORIGIN)


@pytest.mark.parametrize("is_nx", [False, True])
def test_dream3d(scans, is_nx):
    with h5py.File(scans / "a.dream3d", "w") as file:
        grid = file.create_group("DataStructure/Grid" if is_nx else "DataContainers/Grid")
        for name, values in {"DIMENSIONS": BLOCK.shape[::-1], "SPACING": np.float32(SPACING),
                             "ORIGIN": np.float32(ORIGIN)}.items():
            if is_nx:
                grid.attrs["_" + name] = values
            else:
                grid["_SIMPL_GEOMETRY/" + name] = values
        grid["CellData/FeatureIds"] = np.int32(5 + BLOCK)[..., None]
        grid["CellData/Phases"] = np.int32(1 + OTHER)[..., None]
        grid["CellFeatureData/AvgQuats"] = np.zeros((7, 4))
    scans.check("a.dream3d", "Label=1" if is_nx else "Label=6", *["Array=Phases"] * is_nx,
                spacing=SPACING, origin=ORIGIN)


def test_dream3d_array_right_in_its_grid(scans):
    with h5py.File(scans / "a.dream3d", "w") as file:
        file["DataStructure/Grid/Image"] = BLOCK[..., None]
        file["DataStructure/Grid"].attrs.update(
            {"_DIMENSIONS": BLOCK.shape[::-1], "_SPACING": SPACING, "_ORIGIN": ORIGIN})
    scans.check("a.dream3d", spacing=SPACING, origin=ORIGIN)


@pytest.mark.parametrize("is_nx", [False, True])
def test_rectilinear_grid_of_dream3d_warns(scans, is_nx):
    with h5py.File(scans / "a.dream3d", "w") as file:
        file["Grid/CellData/FeatureIds"] = BLOCK[..., None]
        if is_nx:
            file["Grid"].attrs.update({"Dimensions": BLOCK.shape[::-1], "X Bounds ID": 3})
        else:
            file["Grid/_SIMPL_GEOMETRY/DIMENSIONS"] = BLOCK.shape[::-1]
            file["Grid/_SIMPL_GEOMETRY/xBounds"] = np.arange(41.) ** 2
    scans.check("a.dream3d", warning="rectilinear")


@pytest.mark.parametrize("axes, array, warning", [
    ("zyxc", BLOCK, None), ("xyzc", BLOCK.T, None), ("tyxc", BLOCK, "'tyx' is read as 'zyx'")])
def test_hdf5_of_ilastik(scans, axes, array, warning):
    with h5py.File(scans / "a.h5", "w") as file:
        file["exported_data"] = array[..., None]
        file["exported_data"].attrs["axistags"] = json.dumps(
            {"axes": [{"key": key, "resolution": 0} for key in axes]}, indent=2)
    scans.check("a.h5", warning=warning)


def test_dataset_that_was_never_filled_is_refused(scans):
    with h5py.File(scans / "a.h5", "w") as file:
        file.create_dataset("scan", (20, 30, 40, 0), np.uint8, maxshape=(20, 30, 40, None))
    scans.refusal("a.h5").says("(20, 30, 40, 0)", "no pixels")


def test_virtual_dataset_needs_its_files(scans):
    (scans / "scan").mkdir()
    layout = h5py.VirtualLayout(BLOCK.shape, BLOCK.dtype)
    for name, part in [("low.h5", np.s_[:5]), ("high.h5", np.s_[5:])]:
        with h5py.File(scans / "scan" / name, "w") as file:
            file["part"] = BLOCK[part]
        layout[part] = h5py.VirtualSource(name, "part", BLOCK[part].shape)
    with h5py.File(scans / "scan/a.h5", "w") as file:
        file.create_virtual_dataset("whole", layout)
    scans.check("scan/a.h5")
    (scans / "scan/high.h5").unlink()
    scans.refusal("scan/a.h5").says("'high.h5'", "does not exist")


def test_hdf5_of_fans(scans):
    with h5py.File(scans / "a.h5", "w") as file:
        file.create_dataset("plain/ms", data=BLOCK.astype(bool), chunks=(3, 7, 9),
                            compression="gzip")
        file["turned/ms"] = BLOCK.T
        file["turned/ms"].attrs.update({"permute_order": "xyz", "L": [20, 15, 10]})
    scans.check("a.h5", "Array=/plain/ms", "Crop=2:, 1:, 1:")
    scans.check("a.h5", "Array=turned/ms", spacing=(0.5, 0.5, 0.5))
    scans.refusal("a.h5").says("plain/ms", "turned/ms", "Set Array")


@pytest.mark.parametrize("fields", [
    ["axis mins: 10 -20 30", "axis maxs: 30 -12.5 70"],
    ["axis mins: 10.25 -19.875 31", "spacings: 0.5 0.25 2", "centers: node node node"]])
def test_nrrd_axis_mins(scans, fields):
    write_nrrd(scans / "a.nrrd", BLOCK, *fields)
    scans.check("a.nrrd", spacing=SPACING, origin=ORIGIN)


def test_nrrd_in_a_plane(scans):
    write_nrrd(scans / "a.nrrd", PLANE, "space: right-up", "space directions: (0.5,0) (0,0.25)")
    scans.check("a.nrrd", dimension=2, spacing=SPACING)


def test_nrrd_with_colours_last(scans):
    write_nrrd(scans / "a.nrrd", np.stack([1 - PLANE, PLANE, 1 - PLANE]),
               "kinds: domain domain RGB-color")
    scans.check("a.nrrd", "Channel=2", dimension=2)


@pytest.mark.parametrize("field, warning", [
    ('space units: "um" "um" "mm"', "different units"),
    ('units: "um" "um" "mm"', "different units"), ("sizes: 40 30 19", "1200 bytes after")])
def test_doubtful_nrrd_warns(scans, field, warning):
    write_nrrd(scans / "a.nrrd", BLOCK, field)
    scans.check("a.nrrd", warning=warning)


def test_nrrd_without_a_byte_order_warns(scans):
    write_nrrd(scans / "a.nrrd", BLOCK.astype("<u2"), "type: ushort")
    scans.check("a.nrrd", "Label=1", warning="byte order")


@pytest.mark.parametrize("field, phrase", [("kinds: domain list domain", "lies between"),
                                           ("byte skip: -5", "below -1")])
def test_nrrd_that_would_be_misread_is_refused(scans, field, phrase):
    write_nrrd(scans / "a.nrrd", BLOCK, field)
    scans.refusal("a.nrrd").says(phrase)


@pytest.mark.parametrize("fields, array, start", [
    (["FileFormatVersion = 1", "Offset = 0 0 0", "TransformMatrix = 1 0 0 0 1 0 0 0 1",
      "ElementOrigin = 29.75 -19.875 31", "ElementDirection = -1 0 0 0 1 0 0 0 1"],
     BLOCK[..., ::-1], 0),
    (["ImagePosition: 10.25 -19.875 31", "ElementByteOrderMSB = T"], BLOCK, 0),
    (["Offset = 10.25 -19.875 31", "HeaderSize = 512"], BLOCK, 512),
    (["Offset = 10.25 -19.875 31", "HeaderSize = -1"], BLOCK, 512)])
def test_meta_image(scans, fields, array, start):
    header = "\n".join(["NDims = 3", "DimSize = 40 30 20", "ElementType = MET_USHORT",
                        "ElementSpacing = 0.5 0.25 2", *fields, "ElementDataFile = LOCAL", ""])
    pixels = array.astype(">u2" if "MSB" in header else "<u2").tobytes()
    (scans / "a.mha").write_bytes(header.ljust(start).encode() + pixels)
    scans.check("a.mha", "Label=1", spacing=SPACING, origin=ORIGIN)


def test_data_file_longer_than_its_header_says_warns(scans):
    BLOCK.tofile(scans / "a.raw")
    (scans / "a.mhd").write_text("NDims = 3\nDimSize = 40 30 10\nElementType = MET_UCHAR\n"
                                 "ElementDataFile = a.raw\n")
    scans.check("a.mhd", warning="12000 bytes after its 40 x 30 x 10 pixels")


def test_layers_of_slicer(scans):
    segments = [f"Segment{index}_{key}:={value}"
                for index, values in enumerate([("all", 0, 1), ("pin", 1, 1), ("resin", 1, 2)])
                for key, value in zip(["Name", "Layer", "LabelValue"], values)]
    write_nrrd(scans / "a.seg.nrrd", np.stack([BLOCK + OTHER, BLOCK + 2 * OTHER], axis=-1),
               "space: left-posterior-superior", "kinds: list domain domain domain",
               "space directions: none (0.5,0,0) (0,0.25,0) (0,0,2)",
               f"space origin: ({listed(CENTRE)})", *segments)
    scans.check("a.seg.nrrd", "Array=pin", spacing=SPACING, origin=ORIGIN)
    scans.check("a.seg.nrrd", "Channel=2", "Label=1", spacing=SPACING, origin=ORIGIN)
    scans.refusal("a.seg.nrrd").says("2 layers", "pin", "resin")


def test_vti_with_several_arrays(scans):
    arrays = "".join(
        f'<DataArray type="{kind}" Name="{name}" format="ascii">'
        f'{" ".join(map(str, values.ravel()))}</DataArray>'
        for kind, name, values in [("Float64", "heat", 9 * OTHER), ("Int32", "phase", BLOCK)])
    (scans / "a.vti").write_text(
        '<VTKFile type="ImageData"><ImageData WholeExtent="0 40 0 30 0 20" Origin="10 -20 30" '
        f'Spacing="0.5 0.25 2"><Piece Extent="0 40 0 30 0 20"><CellData>{arrays}</CellData>'
        "</Piece></ImageData></VTKFile>")
    scans.check("a.vti", "Label=1", spacing=SPACING, origin=ORIGIN)
    scans.check("a.vti", "Array=heat", "Label=0", "Crop=2:, 2:, 1:", spacing=SPACING, origin=ORIGIN)
    scans.refusal("a.vti", "Array=cold").says("heat", "phase")


@pytest.mark.parametrize("kind, keys", [("mask", []), ("labels", ["Label=4"]),
                                        ("grey", ["Threshold=100"])])
def test_cropped_and_binned_scan_stays_in_place(scans, kind, keys):
    fine = STACK.repeat(2, 0).repeat(3, 1).repeat(4, 2)
    specks = np.random.default_rng(1).random(fine.shape) < 0.1
    # A mean would lose the labels, and single pixels would keep the specks.
    arrays = {"mask": fine ^ specks, "labels": np.where(specks, 9, 4 * fine),
              "grey": 200. * fine + 150 * (specks - 0.1)}
    tifffile.imwrite(scans / "a.tif", arrays[kind], tile=(32, 48))
    scans.check("a.tif", *keys, "Crop=8:121, 30:, 2:", "Binning=4, 3, 2",
                "Spacing=0.125, 0.25 / 3, 1", spacing=SPACING, warning="loses 1 of its 113 columns")


def test_scan_beyond_the_memory_opens_by_crop(scans):
    with h5py.File(scans / "a.h5", "w") as file:
        file.create_dataset("scan", (10000,) * 3, np.uint8, chunks=(32,) * 3)[:20, :30, :40] = BLOCK
    scans.refusal("a.h5").says("10000 x 10000 x 10000", "1000 GB", "Crop", "Binning")
    scans.check("a.h5", "Crop=:40, :30, :20")


@pytest.mark.parametrize("key, phrase", [
    ("Crop=0:41, :", "columns, which are 0:40"), ("Crop=0, 10, 0, 10", "first:end"),
    ("Binning=1.5", "whole number"), ("Binning=35", "35 rows"), ("Array=2", "Array"),
    ("Channel=red", "Channel")])
def test_selection_that_does_not_fit(scans, key, phrase):
    Image.fromarray(PICTURE).save(scans / "a.png")
    scans.refusal("a.png", key, dimension=2).says(phrase)


@pytest.mark.parametrize("name", ["a.tif", "a.jpg", "a.bmp", "a.npy", "a.nii.gz", "a.h5"])
def test_truncated_file_is_refused_in_one_line(scans, name):
    noise = np.random.default_rng(1).integers(0, 255, (60, 80), np.uint8)
    file = scans / name
    if name == "a.npy":
        np.save(file, noise)
    elif name == "a.nii.gz":
        nibabel.save(nibabel.Nifti1Image(noise, np.eye(4)), file)
    elif name == "a.h5":
        with h5py.File(file, "w") as opened:
            opened["noise"] = noise
    else:
        Image.fromarray(noise).save(file)
    file.write_bytes(file.read_bytes()[:-200])
    run = scans.refusal(name, "Threshold=100", dimension=2)
    run.says("truncated")
    assert run.stderr.strip() == run.message
