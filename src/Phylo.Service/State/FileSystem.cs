namespace Phylo.Service.State;

/// <summary>The file system that holds a folder, and whether other machines may have it mounted too.</summary>
internal sealed record FileSystem(string Name, bool IsShared)
{
    // By the beginnings of their names. The runtime knows only some of them for network drives.
    private static readonly string[] Shared =
    [
        "nfs", "cifs", "smb", "afp", "afs", "webdav", "lustre", "gpfs", "beegfs", "fhgfs", "panfs", "ceph", "wekafs",
        "pvfs", "gfs", "ocfs", "9p", "v9fs", "virtiofs", "vboxsf", "fakeowner", "fuse", "macfuse",
    ];

    // FUSE serves sshfs, GlusterFS and buckets, but also these two, which are local.
    private static readonly string[] Local = ["fuseblk", "fuse.fuse-overlayfs"];

    public static FileSystem Named(string name, bool isNetwork = false) => new(
        name, isNetwork || (!Local.Contains(name) && Shared.Any(s => name.StartsWith(s, StringComparison.Ordinal))));

    /// <summary>Makes a folder, unless it is there, that only its owner can enter.</summary>
    public static string CreatePrivateFolder(string path) => (OperatingSystem.IsWindows()
        ? Directory.CreateDirectory(path)
        : Directory.CreateDirectory(path, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute))
        .FullName;

    public static FileSystem Of(string folder)
    {
        // DriveInfo refuses a path that has no drive letter.
        if (OperatingSystem.IsWindows() && new Uri(folder).IsUnc)
        {
            return Named("smb");
        }

        try
        {
            var drive = new DriveInfo(folder);
            return Named(drive.DriveFormat, drive.DriveType == DriveType.Network);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return Named("unknown");
        }
    }
}
