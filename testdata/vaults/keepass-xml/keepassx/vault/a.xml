<!DOCTYPE KEEPASSX_DATABASE>
<database><group><title>Home</title><entry>
<title>Banco Ñ 銀行</title>
<username>wren@example.com</username>
<password>Tq7&lt;&amp;>"\€ heron</password>
<url>https://banco.example/</url>
<comment>first line<br/>segunda línea</comment>
<expire>Never</expire>
</entry></group></database>
