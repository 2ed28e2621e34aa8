// Usage: Resave.exe DATABASE PASSPHRASE
// Has KeePass itself write a database anew.
using KeePassLib;
using KeePassLib.Keys;
using KeePassLib.Serialization;

static class Resave
{
    static void Main(string[] args)
    {
        var key = new CompositeKey();
        key.AddUserKey(new KcpPassword(args[1]));
        var database = new PwDatabase();
        database.Open(IOConnectionInfo.FromPath(args[0]), key, null);
        database.Save(null);
    }
}
