// Has KeePass 2 build a database and export it as XML, for make-keepass-xml.js.
// Usage: ExportXml.exe OUT ATTACHMENT, and then a name and a value for each string of the entry.
using System.IO;
using KeePassLib;
using KeePassLib.Keys;
using KeePassLib.Security;
using KeePassLib.Serialization;

static class ExportXml
{
    static PwEntry Add(PwGroup group, string title, string password)
    {
        var entry = new PwEntry(true, true);
        entry.Strings.Set("Title", new ProtectedString(false, title));
        entry.Strings.Set("Password", new ProtectedString(true, password));
        group.AddEntry(entry, true);
        return entry;
    }

    static void Main(string[] args)
    {
        var database = new PwDatabase();
        database.New(new IOConnectionInfo(), new CompositeKey());
        var money = database.RootGroup.FindCreateSubTree("Casa/Dinero ñ", new[] { '/' });

        var bank = Add(money, "Banco", "older-Tq6");
        bank.CreateBackup(database);
        for (int i = 2; i < args.Length; i += 2)
        {
            bank.Strings.Set(args[i], new ProtectedString(args[i] == "Password", args[i + 1]));
        }
        bank.Binaries.Set("señal.txt", new ProtectedBinary(false, File.ReadAllBytes(args[1])));

        var bin = database.RootGroup.FindCreateGroup("Recycle Bin", true);
        database.RecycleBinUuid = bin.Uuid;
        Add(bin, "Old forum", "trashed-Tq3");

        using (var file = File.Create(args[0]))
        {
            new KdbxFile(database).Save(file, null, KdbxFormat.PlainXml, null);
        }
    }
}
