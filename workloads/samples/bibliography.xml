<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE bibliography SYSTEM "../../schemas/bibliography.dtd">
<!-- The works are real, as a model recalled them: do not cite from here. The copies are made up. -->
<bibliography>
  <book key="assis1881">
    <author>Machado de Assis</author>
    <title>Memórias Póstumas de Brás Cubas</title>
    <year>1881</year><language>pt</language><subject>fiction</subject>
    <copy shelf="H-100" loans="1" status="out"/><copy shelf="H-559" loans="7"/>
  </book>
  <book key="assis1899">
    <author>Machado de Assis</author>
    <title>Dom Casmurro</title>
    <year>1899</year><language>pt</language><subject>fiction</subject>
    <copy shelf="C-634" loans="89"/>
  </book>
  <book key="austen1811">
    <author>Jane Austen</author>
    <title>Sense and Sensibility</title>
    <year>1811</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-504" loans="26"/><copy shelf="B-474" loans="21" status="out"/>
  </book>
  <book key="austen1813">
    <author>Jane Austen</author>
    <title>Pride and Prejudice</title>
    <year>1813</year><language>en</language><subject>fiction</subject>
    <note>Drafted as <em>First Impressions</em>.</note>
    <copy shelf="A-188" loans="14"/>
  </book>
  <book key="austen1814">
    <author>Jane Austen</author>
    <title>Mansfield Park</title>
    <year>1814</year><language>en</language><subject>fiction</subject>
    <copy shelf="G-160" loans="43"/>
  </book>
  <book key="austen1815">
    <author>Jane Austen</author>
    <title>Emma</title>
    <year>1815</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-690" loans="22"/>
  </book>
  <book key="balzac1833">
    <author>Honoré de Balzac</author>
    <title>Eugénie Grandet</title>
    <year>1833</year><language>fr</language><subject>fiction</subject>
    <copy shelf="E-643" loans="35"/><copy shelf="C-377" loans="10"/>
  </book>
  <book key="balzac1835">
    <author>Honoré de Balzac</author>
    <title>Le Père Goriot</title>
    <year>1835</year><language>fr</language><subject>fiction</subject>
    <copy shelf="A-115" loans="0"/><copy shelf="D-626" loans="16" status="out"/>
  </book>
  <book key="baudelaire1857">
    <author>Charles Baudelaire</author>
    <title>Les Fleurs du mal</title>
    <year>1857</year><language>fr</language><subject>poetry</subject>
    <copy shelf="A-193" loans="7"/>
  </book>
  <article key="bayes1763">
    <author>Thomas Bayes</author>
    <title>An Essay towards Solving a Problem in the Doctrine of Chances</title>
    <year>1763</year><language>en</language><subject>mathematics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <book key="boole1847">
    <author>George Boole</author>
    <title>The Mathematical Analysis of Logic</title>
    <year>1847</year><language>en</language><subject>logic</subject><subject>mathematics</subject>
    <copy shelf="F-378" loans="10" status="out"/><copy shelf="A-368" loans="34"/>
  </book>
  <book key="boole1854">
    <author>George Boole</author>
    <title>An Investigation of the Laws of Thought</title>
    <year>1854</year><language>en</language><subject>logic</subject><subject>mathematics</subject>
    <copy shelf="E-103" loans="31"/><copy shelf="B-124" loans="43"/>
  </book>
  <book key="bronte1846">
    <author>Charlotte Brontë</author><author>Emily Brontë</author><author>Anne Brontë</author>
    <title>Poems by Currer, Ellis, and Acton Bell</title>
    <year>1846</year><language>en</language><subject>poetry</subject>
    <copy shelf="A-876" loans="18" status="lost"/>
  </book>
  <book key="bronte1847">
    <author>Charlotte Brontë</author>
    <title>Jane Eyre</title>
    <year>1847</year><language>en</language><subject>fiction</subject>
    <note>Published under the name Currer Bell.</note>
    <copy shelf="G-507" loans="12"/><copy shelf="G-163" loans="5" status="lost"/><copy shelf="H-266" loans="2"/>
  </book>
  <book key="bronte1847b">
    <author>Emily Brontë</author>
    <title>Wuthering Heights</title>
    <year>1847</year><language>en</language><subject>fiction</subject>
    <copy shelf="H-225" loans="3"/><copy shelf="H-591" loans="16"/>
  </book>
  <book key="bronte1847c">
    <author>Anne Brontë</author>
    <title>Agnes Grey</title>
    <year>1847</year><language>en</language><subject>fiction</subject>
    <copy shelf="F-858" loans="7" status="out"/>
  </book>
  <book key="bronte1848">
    <author>Anne Brontë</author>
    <title>The Tenant of Wildfell Hall</title>
    <year>1848</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-310" loans="75"/>
  </book>
  <book key="bronte1849">
    <author>Charlotte Brontë</author>
    <title>Shirley</title>
    <year>1849</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-680" loans="4"/>
  </book>
  <book key="bronte1853">
    <author>Charlotte Brontë</author>
    <title>Villette</title>
    <year>1853</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-172" loans="51"/><copy shelf="C-749" loans="7"/>
  </book>
  <book key="carroll1865">
    <author>Lewis Carroll</author>
    <title>Alice's Adventures in Wonderland</title>
    <year>1865</year><language>en</language><subject>fiction</subject>
    <copy shelf="H-433" loans="23"/>
  </book>
  <book key="carroll1871">
    <author>Lewis Carroll</author>
    <title>Through the Looking-Glass</title>
    <year>1871</year><language>en</language><subject>fiction</subject>
    <copy shelf="D-809" loans="8"/><copy shelf="H-619" loans="70"/><copy shelf="E-672" loans="55"/>
  </book>
  <article key="carroll1895">
    <author>Lewis Carroll</author>
    <title>What the Tortoise Said to Achilles</title>
    <year>1895</year><language>en</language><subject>logic</subject>
    <journal>Mind</journal>
  </article>
  <article key="cavendish1798">
    <author>Henry Cavendish</author>
    <title>Experiments to Determine the Density of the Earth</title>
    <year>1798</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <article key="cayley1858">
    <author>Arthur Cayley</author>
    <title>A Memoir on the Theory of Matrices</title>
    <year>1858</year><language>en</language><subject>mathematics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <book key="cervantes1605">
    <author>Miguel de Cervantes</author>
    <title>Don Quijote de la Mancha</title>
    <year>1605</year><language>es</language><subject>fiction</subject>
    <note>The second part followed in 1615.</note>
    <copy shelf="B-377" loans="56"/>
  </book>
  <book key="cervantes1613">
    <author>Miguel de Cervantes</author>
    <title>Novelas ejemplares</title>
    <year>1613</year><language>es</language><subject>fiction</subject>
    <copy shelf="G-419" loans="47" status="out"/><copy shelf="A-230" loans="0"/>
  </book>
  <book key="copernicus1543">
    <author>Nicolaus Copernicus</author>
    <title>De revolutionibus orbium coelestium</title>
    <year>1543</year><language>la</language><subject>astronomy</subject>
    <copy shelf="F-798" loans="12"/><copy shelf="E-856" loans="46"/>
  </book>
  <article key="darwin1858">
    <author>Charles Darwin</author><author>Alfred Russel Wallace</author>
    <title>On the Tendency of Species to Form Varieties</title>
    <year>1858</year><language>en</language><subject>biology</subject>
    <journal>Journal of the Proceedings of the Linnean Society</journal>
  </article>
  <book key="darwin1859">
    <author>Charles Darwin</author>
    <title>On the Origin of Species</title>
    <year>1859</year><language>en</language><subject>biology</subject>
    <copy shelf="D-489" loans="11" status="out"/><copy shelf="G-189" loans="1"/><copy shelf="F-654" loans="62"/>
  </book>
  <book key="darwin1871">
    <author>Charles Darwin</author>
    <title>The Descent of Man</title>
    <year>1871</year><language>en</language><subject>biology</subject>
    <copy shelf="H-131" loans="24"/><copy shelf="G-141" loans="11"/>
  </book>
  <book key="descartes1637">
    <author>René Descartes</author>
    <title>Discours de la méthode</title>
    <year>1637</year><language>fr</language><subject>philosophy</subject><subject>mathematics</subject>
    <copy shelf="G-851" loans="30"/><copy shelf="A-946" loans="28" status="out"/><copy shelf="D-187" loans="0"/>
  </book>
  <book key="dickens1838">
    <author>Charles Dickens</author>
    <title>Oliver Twist</title>
    <year>1838</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-670" loans="48"/>
  </book>
  <book key="dickens1843">
    <author>Charles Dickens</author>
    <title>A Christmas Carol</title>
    <year>1843</year><language>en</language><subject>fiction</subject>
    <copy shelf="B-684" loans="9" status="out"/>
  </book>
  <book key="dickens1850">
    <author>Charles Dickens</author>
    <title>David Copperfield</title>
    <year>1850</year><language>en</language><subject>fiction</subject>
    <copy shelf="B-695" loans="21"/>
  </book>
  <book key="dickens1853">
    <author>Charles Dickens</author>
    <title>Bleak House</title>
    <year>1853</year><language>en</language><subject>fiction</subject>
    <copy shelf="B-677" loans="1"/>
  </book>
  <book key="dickens1854">
    <author>Charles Dickens</author>
    <title>Hard Times</title>
    <year>1854</year><language>en</language><subject>fiction</subject>
    <note>Serialised in <em>Household Words</em>.</note>
    <copy shelf="G-895" loans="9"/><copy shelf="H-470" loans="8" status="out"/><copy shelf="D-183" loans="21"/>
  </book>
  <book key="dickens1857">
    <author>Charles Dickens</author>
    <title>Little Dorrit</title>
    <year>1857</year><language>en</language><subject>fiction</subject>
    <copy shelf="H-394" loans="23"/><copy shelf="G-268" loans="35"/>
  </book>
  <book key="dickens1859">
    <author>Charles Dickens</author>
    <title>A Tale of Two Cities</title>
    <year>1859</year><language>en</language><subject>fiction</subject>
    <copy shelf="G-140" loans="81"/><copy shelf="F-448" loans="29"/>
  </book>
  <book key="dickens1861">
    <author>Charles Dickens</author>
    <title>Great Expectations</title>
    <year>1861</year><language>en</language><subject>fiction</subject>
    <note>Serialised in <em>All the Year Round</em>.</note>
    <copy shelf="H-170" loans="45" status="out"/><copy shelf="H-813" loans="27"/><copy shelf="E-762" loans="21"/>
  </book>
  <book key="dickens1865">
    <author>Charles Dickens</author>
    <title>Our Mutual Friend</title>
    <year>1865</year><language>en</language><subject>fiction</subject>
    <copy shelf="E-833" loans="12"/><copy shelf="A-572" loans="10"/>
  </book>
  <book key="dostoevsky1866">
    <author>Фёдор Достоевский</author>
    <title>Преступление и наказание</title>
    <year>1866</year><language>ru</language><subject>fiction</subject>
    <copy shelf="C-583" loans="13"/>
  </book>
  <book key="dostoevsky1869">
    <author>Фёдор Достоевский</author>
    <title>Идиот</title>
    <year>1869</year><language>ru</language><subject>fiction</subject>
    <copy shelf="E-515" loans="26"/><copy shelf="G-222" loans="4"/>
  </book>
  <book key="dostoevsky1880">
    <author>Фёдор Достоевский</author>
    <title>Братья Карамазовы</title>
    <year>1880</year><language>ru</language><subject>fiction</subject>
    <copy shelf="H-663" loans="6" status="out"/>
  </book>
  <book key="eliot1859">
    <author>George Eliot</author>
    <title>Adam Bede</title>
    <year>1859</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-323" loans="36"/><copy shelf="D-507" loans="12" status="out"/>
  </book>
  <book key="eliot1860">
    <author>George Eliot</author>
    <title>The Mill on the Floss</title>
    <year>1860</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-559" loans="12"/>
  </book>
  <book key="eliot1861">
    <author>George Eliot</author>
    <title>Silas Marner</title>
    <year>1861</year><language>en</language><subject>fiction</subject>
    <copy shelf="G-984" loans="19"/>
  </book>
  <book key="eliot1872">
    <author>George Eliot</author>
    <title>Middlemarch</title>
    <year>1872</year><language>en</language><subject>fiction</subject>
    <copy shelf="G-336" loans="4"/><copy shelf="D-774" loans="6"/>
  </book>
  <book key="eliot1876">
    <author>George Eliot</author>
    <title>Daniel Deronda</title>
    <year>1876</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-369" loans="8"/><copy shelf="F-724" loans="20" status="out"/><copy shelf="A-567" loans="57" status="out"/>
  </book>
  <book key="euler1748">
    <author>Leonhard Euler</author>
    <title>Introductio in analysin infinitorum</title>
    <year>1748</year><language>la</language><subject>mathematics</subject>
    <copy shelf="B-181" loans="67"/><copy shelf="C-768" loans="68"/>
  </book>
  <article key="faraday1832">
    <author>Michael Faraday</author>
    <title>Experimental Researches in Electricity</title>
    <year>1832</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <book key="flaubert1857">
    <author>Gustave Flaubert</author>
    <title>Madame Bovary</title>
    <year>1857</year><language>fr</language><subject>fiction</subject>
    <copy shelf="E-185" loans="23"/>
  </book>
  <book key="flaubert1862">
    <author>Gustave Flaubert</author>
    <title>Salammbô</title>
    <year>1862</year><language>fr</language><subject>fiction</subject>
    <copy shelf="B-564" loans="0" status="lost"/><copy shelf="G-374" loans="24"/>
  </book>
  <book key="flaubert1869">
    <author>Gustave Flaubert</author>
    <title>L'Éducation sentimentale</title>
    <year>1869</year><language>fr</language><subject>fiction</subject>
    <copy shelf="B-265" loans="7"/>
  </book>
  <book key="fontane1895">
    <author>Theodor Fontane</author>
    <title>Effi Briest</title>
    <year>1895</year><language>de</language><subject>fiction</subject>
    <copy shelf="D-372" loans="14"/>
  </book>
  <article key="foote1856">
    <author>Eunice Foote</author>
    <title>Circumstances Affecting the Heat of the Sun's Rays</title>
    <year>1856</year><language>en</language><subject>physics</subject>
    <journal>American Journal of Science</journal>
  </article>
  <book key="fourier1822">
    <author>Joseph Fourier</author>
    <title>Théorie analytique de la chaleur</title>
    <year>1822</year><language>fr</language><subject>physics</subject><subject>mathematics</subject>
    <copy shelf="B-485" loans="45"/><copy shelf="A-741" loans="18"/>
  </book>
  <book key="frege1879">
    <author>Gottlob Frege</author>
    <title>Begriffsschrift</title>
    <year>1879</year><language>de</language><subject>logic</subject><subject>mathematics</subject>
    <copy shelf="G-990" loans="22"/><copy shelf="G-873" loans="8"/>
  </book>
  <book key="frege1884">
    <author>Gottlob Frege</author>
    <title>Die Grundlagen der Arithmetik</title>
    <year>1884</year><language>de</language><subject>logic</subject><subject>mathematics</subject>
    <copy shelf="A-954" loans="27"/>
  </book>
  <article key="frege1892">
    <author>Gottlob Frege</author>
    <title>Über Sinn und Bedeutung</title>
    <year>1892</year><language>de</language><subject>logic</subject><subject>philosophy</subject>
    <journal>Zeitschrift für Philosophie und philosophische Kritik</journal>
  </article>
  <book key="galilei1610">
    <author>Galileo Galilei</author>
    <title>Sidereus Nuncius</title>
    <year>1610</year><language>la</language><subject>astronomy</subject>
    <copy shelf="D-419" loans="36"/><copy shelf="H-326" loans="7" status="out"/>
  </book>
  <book key="gaskell1848">
    <author>Elizabeth Gaskell</author>
    <title>Mary Barton</title>
    <year>1848</year><language>en</language><subject>fiction</subject>
    <copy shelf="F-569" loans="27" status="out"/>
  </book>
  <book key="gaskell1853">
    <author>Elizabeth Gaskell</author>
    <title>Cranford</title>
    <year>1853</year><language>en</language><subject>fiction</subject>
    <copy shelf="G-946" loans="62"/><copy shelf="C-636" loans="17" status="out"/><copy shelf="C-723" loans="0" status="out"/>
  </book>
  <book key="gaskell1855">
    <author>Elizabeth Gaskell</author>
    <title>North and South</title>
    <year>1855</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-584" loans="24"/>
  </book>
  <book key="gauss1801">
    <author>Carl Friedrich Gauss</author>
    <title>Disquisitiones Arithmeticae</title>
    <year>1801</year><language>la</language><subject>mathematics</subject>
    <copy shelf="A-288" loans="12" status="out"/>
  </book>
  <book key="goethe1774">
    <author>Johann Wolfgang von Goethe</author>
    <title>Die Leiden des jungen Werthers</title>
    <year>1774</year><language>de</language><subject>fiction</subject>
    <copy shelf="G-178" loans="16"/><copy shelf="A-731" loans="25"/>
  </book>
  <book key="goethe1809">
    <author>Johann Wolfgang von Goethe</author>
    <title>Die Wahlverwandtschaften</title>
    <year>1809</year><language>de</language><subject>fiction</subject>
    <copy shelf="C-439" loans="7"/><copy shelf="E-736" loans="20"/><copy shelf="A-597" loans="7"/>
  </book>
  <book key="gogol1842">
    <author>Николай Гоголь</author>
    <title>Мёртвые души</title>
    <year>1842</year><language>ru</language><subject>fiction</subject>
    <copy shelf="G-242" loans="19"/><copy shelf="C-450" loans="20"/>
  </book>
  <book key="grimm1812">
    <author>Jacob Grimm</author><author>Wilhelm Grimm</author>
    <title>Kinder- und Hausmärchen</title>
    <year>1812</year><language>de</language><subject>folklore</subject>
    <copy shelf="E-569" loans="1"/>
  </book>
  <book key="grimm1816">
    <author>Jacob Grimm</author><author>Wilhelm Grimm</author>
    <title>Deutsche Sagen</title>
    <year>1816</year><language>de</language><subject>folklore</subject>
    <copy shelf="E-496" loans="5" status="out"/><copy shelf="D-176" loans="21"/>
  </book>
  <book key="hamilton1788">
    <author>Alexander Hamilton</author><author>James Madison</author><author>John Jay</author>
    <title>The Federalist</title>
    <year>1788</year><language>en</language><subject>politics</subject>
    <copy shelf="F-166" loans="12" status="lost"/>
  </book>
  <book key="hardy1874">
    <author>Thomas Hardy</author>
    <title>Far from the Madding Crowd</title>
    <year>1874</year><language>en</language><subject>fiction</subject>
    <copy shelf="B-920" loans="73"/><copy shelf="H-511" loans="34"/>
  </book>
  <book key="hardy1886">
    <author>Thomas Hardy</author>
    <title>The Mayor of Casterbridge</title>
    <year>1886</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-230" loans="0"/>
  </book>
  <book key="hardy1891">
    <author>Thomas Hardy</author>
    <title>Tess of the d'Urbervilles</title>
    <year>1891</year><language>en</language><subject>fiction</subject>
    <copy shelf="C-726" loans="43" status="lost"/><copy shelf="F-259" loans="19"/>
  </book>
  <book key="hardy1895">
    <author>Thomas Hardy</author>
    <title>Jude the Obscure</title>
    <year>1895</year><language>en</language><subject>fiction</subject>
    <copy shelf="B-639" loans="34"/>
  </book>
  <book key="hugo1831">
    <author>Victor Hugo</author>
    <title>Notre-Dame de Paris</title>
    <year>1831</year><language>fr</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="E-624" loans="80"/><copy shelf="D-997" loans="2"/><copy shelf="A-897" loans="5" status="out"/>
  </book>
  <book key="hugo1862">
    <author>Victor Hugo</author>
    <title>Les Misérables</title>
    <year>1862</year><language>fr</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="E-515" loans="4" status="out"/><copy shelf="H-817" loans="9"/>
  </book>
  <book key="hugo1874">
    <author>Victor Hugo</author>
    <title>Quatrevingt-treize</title>
    <year>1874</year><language>fr</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="G-174" loans="7"/>
  </book>
  <book key="ibsen1867">
    <author>Henrik Ibsen</author>
    <title>Peer Gynt</title>
    <year>1867</year><language>no</language><subject>drama</subject>
    <copy shelf="B-664" loans="37"/><copy shelf="C-338" loans="21"/>
  </book>
  <book key="ibsen1879">
    <author>Henrik Ibsen</author>
    <title>Et dukkehjem</title>
    <year>1879</year><language>no</language><subject>drama</subject>
    <copy shelf="C-741" loans="7"/><copy shelf="B-201" loans="1"/>
  </book>
  <book key="ibsen1890">
    <author>Henrik Ibsen</author>
    <title>Hedda Gabler</title>
    <year>1890</year><language>no</language><subject>drama</subject>
    <copy shelf="D-497" loans="7" status="out"/><copy shelf="A-110" loans="19" status="lost"/><copy shelf="E-423" loans="25" status="out"/>
  </book>
  <article key="joule1850">
    <author>James Prescott Joule</author>
    <title>On the Mechanical Equivalent of Heat</title>
    <year>1850</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <book key="kant1781">
    <author>Immanuel Kant</author>
    <title>Kritik der reinen Vernunft</title>
    <year>1781</year><language>de</language><subject>philosophy</subject>
    <copy shelf="E-468" loans="3" status="out"/><copy shelf="E-215" loans="30"/><copy shelf="H-503" loans="0"/>
  </book>
  <book key="kant1788">
    <author>Immanuel Kant</author>
    <title>Kritik der praktischen Vernunft</title>
    <year>1788</year><language>de</language><subject>philosophy</subject>
    <copy shelf="H-515" loans="8"/><copy shelf="F-485" loans="9" status="out"/>
  </book>
  <book key="kant1790">
    <author>Immanuel Kant</author>
    <title>Kritik der Urteilskraft</title>
    <year>1790</year><language>de</language><subject>philosophy</subject>
    <copy shelf="F-868" loans="10"/>
  </book>
  <book key="kepler1609">
    <author>Johannes Kepler</author>
    <title>Astronomia nova</title>
    <year>1609</year><language>la</language><subject>astronomy</subject>
    <copy shelf="H-724" loans="5"/>
  </book>
  <book key="kepler1619">
    <author>Johannes Kepler</author>
    <title>Harmonices Mundi</title>
    <year>1619</year><language>la</language><subject>astronomy</subject>
    <copy shelf="A-709" loans="3"/><copy shelf="D-124" loans="91"/>
  </book>
  <article key="kirchhoff1860">
    <author>Gustav Kirchhoff</author><author>Robert Bunsen</author>
    <title>Chemische Analyse durch Spectralbeobachtungen</title>
    <year>1860</year><language>de</language><subject>chemistry</subject><subject>physics</subject>
    <journal>Annalen der Physik und Chemie</journal>
  </article>
  <book key="lamb1807">
    <author>Charles Lamb</author><author>Mary Lamb</author>
    <title>Tales from Shakespeare</title>
    <year>1807</year><language>en</language><subject>fiction</subject><subject>drama</subject>
    <copy shelf="F-194" loans="32"/><copy shelf="H-551" loans="30"/>
  </book>
  <book key="laplace1812">
    <author>Pierre-Simon Laplace</author>
    <title>Théorie analytique des probabilités</title>
    <year>1812</year><language>fr</language><subject>mathematics</subject>
    <copy shelf="E-928" loans="1"/><copy shelf="D-336" loans="33" status="lost"/>
  </book>
  <book key="lavoisier1789">
    <author>Antoine Lavoisier</author>
    <title>Traité élémentaire de chimie</title>
    <year>1789</year><language>fr</language><subject>chemistry</subject>
    <copy shelf="A-567" loans="39"/><copy shelf="B-775" loans="18"/>
  </book>
  <book key="linnaeus1735">
    <author>Carl Linnaeus</author>
    <title>Systema Naturae</title>
    <year>1735</year><language>la</language><subject>biology</subject>
    <copy shelf="E-780" loans="32" status="out"/>
  </book>
  <book key="linnaeus1753">
    <author>Carl Linnaeus</author>
    <title>Species Plantarum</title>
    <year>1753</year><language>la</language><subject>biology</subject>
    <copy shelf="H-273" loans="2"/><copy shelf="B-459" loans="13" status="out"/>
  </book>
  <book key="marx1848">
    <author>Karl Marx</author><author>Friedrich Engels</author>
    <title>Manifest der Kommunistischen Partei</title>
    <year>1848</year><language>de</language><subject>politics</subject><subject>economics</subject>
    <copy shelf="A-857" loans="8"/>
  </book>
  <article key="maxwell1861">
    <author>James Clerk Maxwell</author>
    <title>On Physical Lines of Force</title>
    <year>1861</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Magazine</journal>
  </article>
  <article key="maxwell1865">
    <author>James Clerk Maxwell</author>
    <title>A Dynamical Theory of the Electromagnetic Field</title>
    <year>1865</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Transactions of the Royal Society</journal>
  </article>
  <book key="melville1846">
    <author>Herman Melville</author>
    <title>Typee</title>
    <year>1846</year><language>en</language><subject>fiction</subject><subject>travel</subject>
    <copy shelf="D-937" loans="12" status="out"/>
  </book>
  <book key="melville1851">
    <author>Herman Melville</author>
    <title>Moby-Dick</title>
    <year>1851</year><language>en</language><subject>fiction</subject><subject>travel</subject>
    <note>Published in London as <em>The Whale</em>.</note>
    <copy shelf="H-464" loans="32" status="lost"/>
  </book>
  <article key="mendel1866">
    <author>Gregor Mendel</author>
    <title>Versuche über Pflanzen-Hybriden</title>
    <year>1866</year><language>de</language><subject>biology</subject>
    <journal>Verhandlungen des naturforschenden Vereines in Brünn</journal>
  </article>
  <article key="michelson1887">
    <author>Albert Michelson</author><author>Edward Morley</author>
    <title>On the Relative Motion of the Earth and the Luminiferous Ether</title>
    <year>1887</year><language>en</language><subject>physics</subject>
    <journal>American Journal of Science</journal>
  </article>
  <book key="mill1843">
    <author>John Stuart Mill</author>
    <title>A System of Logic</title>
    <year>1843</year><language>en</language><subject>philosophy</subject>
    <copy shelf="E-400" loans="8"/>
  </book>
  <book key="mill1859">
    <author>John Stuart Mill</author>
    <title>On Liberty</title>
    <year>1859</year><language>en</language><subject>philosophy</subject>
    <copy shelf="E-303" loans="14"/><copy shelf="D-257" loans="8" status="out"/>
  </book>
  <book key="milton1667">
    <author>John Milton</author>
    <title>Paradise Lost</title>
    <year>1667</year><language>en</language><subject>poetry</subject>
    <copy shelf="D-864" loans="76"/><copy shelf="H-266" loans="114" status="out"/>
  </book>
  <book key="milton1671">
    <author>John Milton</author>
    <title>Paradise Regained</title>
    <year>1671</year><language>en</language><subject>poetry</subject>
    <copy shelf="G-627" loans="12"/>
  </book>
  <book key="natsume1906">
    <author>夏目漱石</author>
    <title>坊っちゃん</title>
    <year>1906</year><language>ja</language><subject>fiction</subject>
    <copy shelf="E-928" loans="21" status="out"/><copy shelf="G-492" loans="13"/>
  </book>
  <book key="natsume1914">
    <author>夏目漱石</author>
    <title>こころ</title>
    <year>1914</year><language>ja</language><subject>fiction</subject>
    <copy shelf="E-446" loans="34"/><copy shelf="F-228" loans="29"/>
  </book>
  <book key="newton1687">
    <author>Isaac Newton</author>
    <title>Philosophiæ Naturalis Principia Mathematica</title>
    <year>1687</year><language>la</language><subject>physics</subject><subject>mathematics</subject>
    <copy shelf="D-660" loans="7" status="out"/><copy shelf="E-156" loans="0"/>
  </book>
  <book key="newton1704">
    <author>Isaac Newton</author>
    <title>Opticks</title>
    <year>1704</year><language>en</language><subject>physics</subject>
    <copy shelf="B-363" loans="6"/><copy shelf="F-332" loans="16"/>
  </book>
  <book key="rousseau1762">
    <author>Jean-Jacques Rousseau</author>
    <title>Du contrat social</title>
    <year>1762</year><language>fr</language><subject>philosophy</subject><subject>politics</subject>
    <copy shelf="E-841" loans="24"/>
  </book>
  <book key="schiller1781">
    <author>Friedrich Schiller</author>
    <title>Die Räuber</title>
    <year>1781</year><language>de</language><subject>drama</subject>
    <copy shelf="H-397" loans="30"/>
  </book>
  <book key="schiller1804">
    <author>Friedrich Schiller</author>
    <title>Wilhelm Tell</title>
    <year>1804</year><language>de</language><subject>drama</subject>
    <copy shelf="H-885" loans="3" status="out"/><copy shelf="D-419" loans="95" status="out"/>
  </book>
  <book key="scott1814">
    <author>Walter Scott</author>
    <title>Waverley</title>
    <year>1814</year><language>en</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="F-798" loans="18"/>
  </book>
  <book key="scott1817">
    <author>Walter Scott</author>
    <title>Rob Roy</title>
    <year>1817</year><language>en</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="A-354" loans="5"/>
  </book>
  <book key="scott1819">
    <author>Walter Scott</author>
    <title>Ivanhoe</title>
    <year>1819</year><language>en</language><subject>fiction</subject><subject>history</subject>
    <copy shelf="H-675" loans="0" status="out"/>
  </book>
  <book key="shelley1818">
    <author>Mary Shelley</author>
    <title>Frankenstein</title>
    <year>1818</year><language>en</language><subject>fiction</subject>
    <note>Subtitled <em>The Modern Prometheus</em>; first published anonymously.</note>
    <copy shelf="E-630" loans="11"/>
  </book>
  <book key="shelley1826">
    <author>Mary Shelley</author>
    <title>The Last Man</title>
    <year>1826</year><language>en</language><subject>fiction</subject>
    <copy shelf="F-751" loans="6" status="out"/>
  </book>
  <book key="smith1759">
    <author>Adam Smith</author>
    <title>The Theory of Moral Sentiments</title>
    <year>1759</year><language>en</language><subject>economics</subject><subject>philosophy</subject>
    <copy shelf="D-501" loans="34"/><copy shelf="B-765" loans="0"/><copy shelf="F-264" loans="98" status="out"/>
  </book>
  <book key="smith1776">
    <author>Adam Smith</author>
    <title>The Wealth of Nations</title>
    <year>1776</year><language>en</language><subject>economics</subject><subject>philosophy</subject>
    <copy shelf="E-739" loans="2"/>
  </book>
  <book key="somerville1831">
    <author>Mary Somerville</author>
    <title>Mechanism of the Heavens</title>
    <year>1831</year><language>en</language><subject>astronomy</subject><subject>physics</subject>
    <copy shelf="G-908" loans="7"/><copy shelf="H-235" loans="65"/>
  </book>
  <book key="somerville1834">
    <author>Mary Somerville</author>
    <title>On the Connexion of the Physical Sciences</title>
    <year>1834</year><language>en</language><subject>astronomy</subject><subject>physics</subject>
    <copy shelf="C-721" loans="6" status="out"/><copy shelf="H-470" loans="38"/>
  </book>
  <book key="stevenson1883">
    <author>Robert Louis Stevenson</author>
    <title>Treasure Island</title>
    <year>1883</year><language>en</language><subject>fiction</subject>
    <copy shelf="D-128" loans="7"/>
  </book>
  <book key="stevenson1886">
    <author>Robert Louis Stevenson</author>
    <title>Kidnapped</title>
    <year>1886</year><language>en</language><subject>fiction</subject>
    <copy shelf="F-365" loans="19" status="out"/>
  </book>
  <article key="thomson1897">
    <author>J. J. Thomson</author>
    <title>Cathode Rays</title>
    <year>1897</year><language>en</language><subject>physics</subject>
    <journal>Philosophical Magazine</journal>
  </article>
  <book key="tolstoy1869">
    <author>Лев Толстой</author>
    <title>Война и мир</title>
    <year>1869</year><language>ru</language><subject>fiction</subject>
    <copy shelf="G-129" loans="41"/><copy shelf="D-836" loans="2" status="out"/>
  </book>
  <book key="tolstoy1878">
    <author>Лев Толстой</author>
    <title>Анна Каренина</title>
    <year>1878</year><language>ru</language><subject>fiction</subject>
    <copy shelf="H-729" loans="34"/><copy shelf="E-597" loans="1" status="out"/>
  </book>
  <book key="twain1873">
    <author>Mark Twain</author><author>Charles Dudley Warner</author>
    <title>The Gilded Age</title>
    <year>1873</year><language>en</language><subject>fiction</subject>
    <copy shelf="A-590" loans="59"/><copy shelf="B-954" loans="27" status="out"/><copy shelf="D-589" loans="54"/>
  </book>
  <book key="twain1876">
    <author>Mark Twain</author>
    <title>The Adventures of Tom Sawyer</title>
    <year>1876</year><language>en</language><subject>fiction</subject>
    <copy shelf="H-365" loans="5"/><copy shelf="F-557" loans="41"/>
  </book>
  <book key="twain1884">
    <author>Mark Twain</author>
    <title>Adventures of Huckleberry Finn</title>
    <year>1884</year><language>en</language><subject>fiction</subject>
    <copy shelf="F-182" loans="6"/><copy shelf="D-445" loans="5"/>
  </book>
  <article key="venn1880">
    <author>John Venn</author>
    <title>On the Diagrammatic and Mechanical Representation of Propositions and Reasonings</title>
    <year>1880</year><language>en</language><subject>logic</subject>
    <journal>Philosophical Magazine</journal>
  </article>
  <book key="verne1863">
    <author>Jules Verne</author>
    <title>Cinq semaines en ballon</title>
    <year>1863</year><language>fr</language><subject>fiction</subject><subject>travel</subject>
    <copy shelf="A-186" loans="27"/>
  </book>
  <book key="verne1864">
    <author>Jules Verne</author>
    <title>Voyage au centre de la Terre</title>
    <year>1864</year><language>fr</language><subject>fiction</subject><subject>travel</subject>
    <copy shelf="E-713" loans="6"/><copy shelf="H-289" loans="4"/><copy shelf="E-472" loans="81" status="lost"/>
  </book>
  <book key="verne1865">
    <author>Jules Verne</author>
    <title>De la Terre à la Lune</title>
    <year>1865</year><language>fr</language><subject>fiction</subject><subject>travel</subject>
    <copy shelf="F-350" loans="0" status="out"/><copy shelf="D-465" loans="5"/><copy shelf="B-586" loans="8"/>
  </book>
  <book key="voltaire1747">
    <author>Voltaire</author>
    <title>Zadig</title>
    <year>1747</year><language>fr</language><subject>fiction</subject><subject>philosophy</subject>
    <copy shelf="A-503" loans="0"/><copy shelf="D-186" loans="22"/>
  </book>
  <book key="voltaire1759">
    <author>Voltaire</author>
    <title>Candide</title>
    <year>1759</year><language>fr</language><subject>fiction</subject><subject>philosophy</subject>
    <copy shelf="G-882" loans="9" status="lost"/>
  </book>
  <book key="wallace1869">
    <author>Alfred Russel Wallace</author>
    <title>The Malay Archipelago</title>
    <year>1869</year><language>en</language><subject>biology</subject><subject>travel</subject>
    <copy shelf="E-299" loans="34" status="out"/>
  </book>
  <book key="whitman1855">
    <author>Walt Whitman</author>
    <title>Leaves of Grass</title>
    <year>1855</year><language>en</language><subject>poetry</subject>
    <copy shelf="B-895" loans="4"/><copy shelf="F-246" loans="7"/>
  </book>
  <book key="wollstonecraft1792">
    <author>Mary Wollstonecraft</author>
    <title>A Vindication of the Rights of Woman</title>
    <year>1792</year><language>en</language><subject>politics</subject><subject>philosophy</subject>
    <copy shelf="H-277" loans="6"/><copy shelf="D-865" loans="19" status="out"/>
  </book>
  <book key="wordsworth1798">
    <author>William Wordsworth</author><author>Samuel Taylor Coleridge</author>
    <title>Lyrical Ballads</title>
    <year>1798</year><language>en</language><subject>poetry</subject>
    <note>Opens with <em>The Rime of the Ancyent Marinere</em>.</note>
    <copy shelf="C-526" loans="3"/><copy shelf="B-787" loans="6"/>
  </book>
  <book key="zola1867">
    <author>Émile Zola</author>
    <title>Thérèse Raquin</title>
    <year>1867</year><language>fr</language><subject>fiction</subject>
    <copy shelf="G-772" loans="17" status="out"/>
  </book>
  <book key="zola1877">
    <author>Émile Zola</author>
    <title>L'Assommoir</title>
    <year>1877</year><language>fr</language><subject>fiction</subject>
    <copy shelf="E-804" loans="6"/><copy shelf="D-952" loans="53"/>
  </book>
  <book key="zola1880">
    <author>Émile Zola</author>
    <title>Nana</title>
    <year>1880</year><language>fr</language><subject>fiction</subject>
    <copy shelf="G-455" loans="100" status="out"/>
  </book>
  <book key="zola1885">
    <author>Émile Zola</author>
    <title>Germinal</title>
    <year>1885</year><language>fr</language><subject>fiction</subject>
    <copy shelf="B-740" loans="33"/>
  </book>
</bibliography>
