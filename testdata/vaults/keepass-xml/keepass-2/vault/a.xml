<?xml version="1.0" encoding="utf-8"?>
<KeePassFile><Meta><Binaries><Binary ID="0">RGVhciBXcmVuLAp0aGUgc3BhcmUga2V5IGlzIHVuZGVyIHRoZSB0aGlyZCBmbG93ZXJwb3QsIGJlc2lkZSB0aGUgb2xkIHdlbGwuCkRlYXIgV3JlbiwKdGhlIHNwYXJlIGtleSBpcyB1bmRlciB0aGUgdGhpcmQgZmxvd2VycG90LCBiZXNpZGUgdGhlIG9sZCB3ZWxsLgpEZWFyIFdyZW4sCnRoZSBzcGFyZSBrZXkgaXMgdW5kZXIgdGhlIHRoaXJkIGZsb3dlcnBvdCwgYmVzaWRlIHRoZSBvbGQgd2VsbC4K</Binary></Binaries></Meta>
<Root><Group><Name>Root</Name><Entry>
<String><Key>Title</Key>
<Value>Banco Ñ 銀行</Value>
</String><String><Key>UserName</Key>
<Value>wren@example.com</Value>
</String><String><Key>Password</Key>
<Value>Tq7&lt;&amp;>"\€ heron</Value>
</String><String><Key>URL</Key>
<Value>https://banco.example/</Value>
</String><String><Key>Notes</Key>
<Value>first line
segunda línea</Value>
</String>
<Binary><Key>letter.txt</Key><Value Ref="0"/></Binary>
<History><Entry><String><Key>Title</Key>
<Value>Banco Ñ 銀行</Value>
</String><String><Key>Password</Key>
<Value>older-Tq6</Value>
</String></Entry></History>
</Entry></Group></Root></KeePassFile>
