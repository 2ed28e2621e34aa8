// Usage: FillIn.exe DATABASE PASSPHRASE PLACEHOLDER
// Prints each entry's title, and what KeePass itself makes of the placeholder there.
using System;
using KeePass.Util.Spr;
using KeePassLib;
using KeePassLib.Keys;
using KeePassLib.Serialization;

static class FillIn
{
    static void Main(string[] args)
    {
        var key = new CompositeKey();
        key.AddUserKey(new KcpPassword(args[1]));
        var database = new PwDatabase();
        database.Open(IOConnectionInfo.FromPath(args[0]), key, null);
        foreach (PwEntry entry in database.RootGroup.GetEntries(true))
        {
            var context = new SprContext(entry, database, SprCompileFlags.Deref | SprCompileFlags.HmacOtp);
            Console.WriteLine(entry.Strings.ReadSafe("Title") + "\t" + SprEngine.Compile(args[2], context));
        }
    }
}
