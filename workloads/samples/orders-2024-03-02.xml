<?xml version="1.0" encoding="UTF-8"?>
<!-- Made-up orders. -->
<feed xmlns="urn:example:orders" day="2024-03-02">
  <order number="A-1051" status="shipped">
    <placed>2024-03-02T08:01:00Z</placed><customer>40009</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>TAPE-80</sku><quantity>3</quantity><price>44.08</price></line>
    <line><sku>TAPE-10</sku><quantity>4</quantity><price>62.48</price></line>
    <line><sku>CORD-20</sku><quantity>3</quantity><price>18.26</price></line>
    <line><sku>CORD-80</sku><quantity>1</quantity><price>39.36</price></line>
    <line><sku>LAMP-10</sku><quantity>3</quantity><price>74.94</price></line>
    <total currency="EUR">701.12</total>
  </order>
  <order number="A-1052" status="shipped">
    <placed>2024-03-02T08:17:00Z</placed><customer>40046</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>TAPE-80</sku><quantity>5</quantity><price>44.08</price></line>
    <total currency="EUR">220.40</total>
  </order>
  <order number="A-1053" status="open">
    <placed>2024-03-02T08:35:00Z</placed><customer>40040</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>LAMP-50</sku><quantity>1</quantity><price>49.61</price></line>
    <total currency="EUR">49.61</total>
  </order>
  <order number="A-1054" status="shipped">
    <placed>2024-03-02T08:43:00Z</placed><customer>40023</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>BOLT-20</sku><quantity>2</quantity><price>87.73</price></line>
    <line><sku>PIPE-35</sku><quantity>6</quantity><price>32.55</price></line>
    <line><sku>PIPE-50</sku><quantity>1</quantity><price>33.31</price></line>
    <total currency="EUR">404.07</total>
  </order>
  <order number="A-1055" status="shipped">
    <placed>2024-03-02T08:48:00Z</placed><customer>40028</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>CORD-20</sku><quantity>1</quantity><price>18.26</price></line>
    <line><sku>CORD-80</sku><quantity>1</quantity><price>39.36</price></line>
    <total currency="EUR">57.62</total>
  </order>
  <order number="A-1056" status="shipped">
    <placed>2024-03-02T09:02:00Z</placed><customer>40045</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>PIPE-50</sku><quantity>5</quantity><price>33.31</price></line>
    <line><sku>LAMP-20</sku><quantity>3</quantity><price>62.75</price></line>
    <total currency="EUR">354.80</total>
  </order>
  <order number="A-1057" status="shipped">
    <placed>2024-03-02T09:15:00Z</placed><customer>40053</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>CORD-35</sku><quantity>1</quantity><price>2.23</price></line>
    <line><sku>PIPE-10</sku><quantity>6</quantity><price>21.03</price></line>
    <line><sku>CORD-10</sku><quantity>1</quantity><price>7.56</price></line>
    <total currency="EUR">135.97</total>
  </order>
  <order number="A-1058" status="cancelled">
    <placed>2024-03-02T09:25:00Z</placed><customer>40036</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-10</sku><quantity>4</quantity><price>74.94</price></line>
    <line><sku>LAMP-20</sku><quantity>4</quantity><price>62.75</price></line>
    <line><sku>BOLT-50</sku><quantity>6</quantity><price>17.97</price></line>
    <coupon>SPRING</coupon>
    <total currency="EUR">658.58</total>
  </order>
  <order number="A-1059" status="shipped">
    <placed>2024-03-02T09:40:00Z</placed><customer>40020</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>PIPE-35</sku><quantity>2</quantity><price>32.55</price></line>
    <line><sku>PIPE-20</sku><quantity>4</quantity><price>9.75</price></line>
    <total currency="EUR">104.10</total>
  </order>
  <order number="A-1060" status="shipped">
    <placed>2024-03-02T09:50:00Z</placed><customer>40030</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>PIPE-80</sku><quantity>6</quantity><price>13.80</price></line>
    <line><sku>TAPE-80</sku><quantity>5</quantity><price>44.08</price></line>
    <total currency="EUR">303.20</total>
  </order>
  <order number="A-1061" status="shipped">
    <placed>2024-03-02T10:08:00Z</placed><customer>40021</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>LAMP-80</sku><quantity>6</quantity><price>39.65</price></line>
    <total currency="EUR">237.90</total>
  </order>
  <order number="A-1062" status="shipped">
    <placed>2024-03-02T10:19:00Z</placed><customer>40030</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>TAPE-80</sku><quantity>2</quantity><price>44.08</price></line>
    <line><sku>CORD-50</sku><quantity>2</quantity><price>79.28</price></line>
    <line><sku>PIPE-50</sku><quantity>3</quantity><price>33.31</price></line>
    <total currency="EUR">346.65</total>
  </order>
  <order number="A-1063" status="open">
    <placed>2024-03-02T10:32:00Z</placed><customer>40016</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>CORD-50</sku><quantity>3</quantity><price>79.28</price></line>
    <total currency="EUR">237.84</total>
  </order>
  <order number="A-1064" status="open">
    <placed>2024-03-02T10:38:00Z</placed><customer>40040</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>BOLT-80</sku><quantity>3</quantity><price>77.50</price></line>
    <line><sku>CORD-35</sku><quantity>5</quantity><price>2.23</price></line>
    <line><sku>TAPE-50</sku><quantity>5</quantity><price>75.08</price></line>
    <total currency="EUR">619.05</total>
  </order>
  <order number="A-1065" status="shipped">
    <placed>2024-03-02T10:52:00Z</placed><customer>40013</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>BOLT-50</sku><quantity>1</quantity><price>17.97</price></line>
    <line><sku>CORD-10</sku><quantity>2</quantity><price>7.56</price></line>
    <line><sku>TAPE-20</sku><quantity>4</quantity><price>85.49</price></line>
    <total currency="EUR">375.05</total>
  </order>
  <order number="A-1066" status="shipped">
    <placed>2024-03-02T11:11:00Z</placed><customer>40020</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>LAMP-50</sku><quantity>3</quantity><price>49.61</price></line>
    <total currency="EUR">148.83</total>
  </order>
  <order number="A-1067" status="shipped">
    <placed>2024-03-02T11:16:00Z</placed><customer>40007</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>LAMP-35</sku><quantity>4</quantity><price>8.11</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">32.44</total>
  </order>
  <order number="A-1068" status="open">
    <placed>2024-03-02T11:35:00Z</placed><customer>40028</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>PIPE-20</sku><quantity>6</quantity><price>9.75</price></line>
    <total currency="EUR">58.50</total>
  </order>
  <order number="A-1069" status="shipped">
    <placed>2024-03-02T11:45:00Z</placed><customer>40017</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>LAMP-35</sku><quantity>2</quantity><price>8.11</price></line>
    <line><sku>BOLT-10</sku><quantity>4</quantity><price>84.62</price></line>
    <line><sku>TAPE-50</sku><quantity>6</quantity><price>75.08</price></line>
    <total currency="EUR">805.18</total>
  </order>
  <order number="A-1070" status="shipped">
    <placed>2024-03-02T11:51:00Z</placed><customer>40027</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-50</sku><quantity>6</quantity><price>75.08</price></line>
    <line><sku>TAPE-10</sku><quantity>6</quantity><price>62.48</price></line>
    <line><sku>TAPE-80</sku><quantity>5</quantity><price>44.08</price></line>
    <total currency="EUR">1045.76</total>
  </order>
  <order number="A-1071" status="shipped">
    <placed>2024-03-02T12:01:00Z</placed><customer>40042</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-50</sku><quantity>3</quantity><price>49.61</price></line>
    <line><sku>LAMP-10</sku><quantity>6</quantity><price>74.94</price></line>
    <total currency="EUR">598.47</total>
  </order>
  <order number="A-1072" status="open">
    <placed>2024-03-02T12:18:00Z</placed><customer>40016</customer>
    <address><city>Leeds</city><country>GB</country></address>
    <line><sku>TAPE-35</sku><quantity>3</quantity><price>30.62</price></line>
    <line><sku>TAPE-10</sku><quantity>4</quantity><price>62.48</price></line>
    <line><sku>CORD-10</sku><quantity>4</quantity><price>7.56</price></line>
    <total currency="EUR">372.02</total>
  </order>
  <order number="A-1073" status="shipped">
    <placed>2024-03-02T12:32:00Z</placed><customer>40027</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>TAPE-20</sku><quantity>3</quantity><price>85.49</price></line>
    <line><sku>CORD-10</sku><quantity>1</quantity><price>7.56</price></line>
    <line><sku>TAPE-10</sku><quantity>4</quantity><price>62.48</price></line>
    <total currency="EUR">513.95</total>
  </order>
  <order number="A-1074" status="open">
    <placed>2024-03-02T12:36:00Z</placed><customer>40007</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>PIPE-35</sku><quantity>2</quantity><price>32.55</price></line>
    <total currency="EUR">65.10</total>
  </order>
  <order number="A-1075" status="shipped">
    <placed>2024-03-02T12:56:00Z</placed><customer>40013</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>BOLT-50</sku><quantity>5</quantity><price>17.97</price></line>
    <total currency="EUR">89.85</total>
  </order>
  <order number="A-1076" status="shipped">
    <placed>2024-03-02T13:08:00Z</placed><customer>40031</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>TAPE-10</sku><quantity>3</quantity><price>62.48</price></line>
    <total currency="EUR">187.44</total>
  </order>
  <order number="A-1077" status="shipped">
    <placed>2024-03-02T13:15:00Z</placed><customer>40030</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>CORD-10</sku><quantity>1</quantity><price>7.56</price></line>
    <line><sku>LAMP-35</sku><quantity>6</quantity><price>8.11</price></line>
    <line><sku>PIPE-20</sku><quantity>5</quantity><price>9.75</price></line>
    <total currency="EUR">104.97</total>
  </order>
  <order number="A-1078" status="shipped">
    <placed>2024-03-02T13:30:00Z</placed><customer>40018</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>BOLT-20</sku><quantity>1</quantity><price>87.73</price></line>
    <line><sku>BOLT-10</sku><quantity>4</quantity><price>84.62</price></line>
    <total currency="EUR">426.21</total>
  </order>
  <order number="A-1079" status="shipped">
    <placed>2024-03-02T13:41:00Z</placed><customer>40044</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>CORD-50</sku><quantity>2</quantity><price>79.28</price></line>
    <line><sku>BOLT-50</sku><quantity>3</quantity><price>17.97</price></line>
    <total currency="EUR">212.47</total>
  </order>
  <order number="A-1080" status="open">
    <placed>2024-03-02T13:51:00Z</placed><customer>40034</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>LAMP-35</sku><quantity>1</quantity><price>8.11</price></line>
    <line><sku>LAMP-80</sku><quantity>6</quantity><price>39.65</price></line>
    <line><sku>CORD-20</sku><quantity>2</quantity><price>18.26</price></line>
    <line><sku>CORD-10</sku><quantity>4</quantity><price>7.56</price></line>
    <line><sku>BOLT-80</sku><quantity>6</quantity><price>77.50</price></line>
    <total currency="EUR">777.77</total>
  </order>
  <order number="A-1081" status="shipped">
    <placed>2024-03-02T14:05:00Z</placed><customer>40010</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>TAPE-10</sku><quantity>3</quantity><price>62.48</price></line>
    <line><sku>LAMP-50</sku><quantity>5</quantity><price>49.61</price></line>
    <line><sku>LAMP-80</sku><quantity>6</quantity><price>39.65</price></line>
    <total currency="EUR">673.39</total>
  </order>
  <order number="A-1082" status="open">
    <placed>2024-03-02T14:15:00Z</placed><customer>40023</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>TAPE-35</sku><quantity>4</quantity><price>30.62</price></line>
    <total currency="EUR">122.48</total>
  </order>
  <order number="A-1083" status="cancelled">
    <placed>2024-03-02T14:26:00Z</placed><customer>40044</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>BOLT-10</sku><quantity>3</quantity><price>84.62</price></line>
    <line><sku>TAPE-50</sku><quantity>3</quantity><price>75.08</price></line>
    <total currency="EUR">479.10</total>
  </order>
  <order number="A-1084" status="shipped">
    <placed>2024-03-02T14:43:00Z</placed><customer>40031</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>PIPE-80</sku><quantity>1</quantity><price>13.80</price></line>
    <line><sku>TAPE-10</sku><quantity>6</quantity><price>62.48</price></line>
    <total currency="EUR">388.68</total>
  </order>
  <order number="A-1085" status="shipped">
    <placed>2024-03-02T14:54:00Z</placed><customer>40020</customer>
    <address><city>Gdańsk</city><country>PL</country></address>
    <line><sku>BOLT-35</sku><quantity>5</quantity><price>39.40</price></line>
    <total currency="EUR">197.00</total>
  </order>
  <order number="A-1086" status="shipped">
    <placed>2024-03-02T15:08:00Z</placed><customer>40009</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>LAMP-20</sku><quantity>1</quantity><price>62.75</price></line>
    <line><sku>TAPE-10</sku><quantity>2</quantity><price>62.48</price></line>
    <line><sku>PIPE-50</sku><quantity>1</quantity><price>33.31</price></line>
    <line><sku>BOLT-10</sku><quantity>6</quantity><price>84.62</price></line>
    <line><sku>TAPE-20</sku><quantity>3</quantity><price>85.49</price></line>
    <total currency="EUR">985.21</total>
  </order>
  <order number="A-1087" status="shipped">
    <placed>2024-03-02T15:15:00Z</placed><customer>40010</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>TAPE-80</sku><quantity>4</quantity><price>44.08</price></line>
    <total currency="EUR">176.32</total>
  </order>
  <order number="A-1088" status="shipped">
    <placed>2024-03-02T15:30:00Z</placed><customer>40058</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>PIPE-35</sku><quantity>6</quantity><price>32.55</price></line>
    <line><sku>CORD-10</sku><quantity>5</quantity><price>7.56</price></line>
    <line><sku>PIPE-80</sku><quantity>6</quantity><price>13.80</price></line>
    <line><sku>TAPE-35</sku><quantity>3</quantity><price>30.62</price></line>
    <line><sku>BOLT-35</sku><quantity>2</quantity><price>39.40</price></line>
    <total currency="EUR">486.56</total>
  </order>
  <order number="A-1089" status="shipped">
    <placed>2024-03-02T15:47:00Z</placed><customer>40006</customer>
    <address><city>Graz</city><country>AT</country></address>
    <line><sku>LAMP-80</sku><quantity>4</quantity><price>39.65</price></line>
    <line><sku>TAPE-20</sku><quantity>2</quantity><price>85.49</price></line>
    <line><sku>BOLT-50</sku><quantity>2</quantity><price>17.97</price></line>
    <line><sku>PIPE-35</sku><quantity>4</quantity><price>32.55</price></line>
    <line><sku>CORD-50</sku><quantity>4</quantity><price>79.28</price></line>
    <total currency="EUR">812.84</total>
  </order>
  <order number="A-1090" status="shipped">
    <placed>2024-03-02T15:50:00Z</placed><customer>40058</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>PIPE-10</sku><quantity>5</quantity><price>21.03</price></line>
    <line><sku>CORD-35</sku><quantity>5</quantity><price>2.23</price></line>
    <line><sku>CORD-10</sku><quantity>6</quantity><price>7.56</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">161.66</total>
  </order>
  <order number="A-1091" status="shipped">
    <placed>2024-03-02T16:07:00Z</placed><customer>40037</customer>
    <address><city>Utrecht</city><country>NL</country></address>
    <line><sku>CORD-80</sku><quantity>4</quantity><price>39.36</price></line>
    <line><sku>LAMP-80</sku><quantity>4</quantity><price>39.65</price></line>
    <line><sku>LAMP-20</sku><quantity>6</quantity><price>62.75</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">692.54</total>
  </order>
  <order number="A-1092" status="shipped">
    <placed>2024-03-02T16:12:00Z</placed><customer>40002</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>BOLT-20</sku><quantity>6</quantity><price>87.73</price></line>
    <line><sku>TAPE-20</sku><quantity>3</quantity><price>85.49</price></line>
    <total currency="EUR">782.85</total>
  </order>
  <order number="A-1093" status="shipped">
    <placed>2024-03-02T16:31:00Z</placed><customer>40031</customer>
    <address><city>Malmö</city><country>SE</country></address>
    <line><sku>BOLT-80</sku><quantity>6</quantity><price>77.50</price></line>
    <line><sku>BOLT-20</sku><quantity>2</quantity><price>87.73</price></line>
    <line><sku>CORD-20</sku><quantity>3</quantity><price>18.26</price></line>
    <line><sku>TAPE-35</sku><quantity>1</quantity><price>30.62</price></line>
    <line><sku>LAMP-50</sku><quantity>6</quantity><price>49.61</price></line>
    <total currency="EUR">1023.52</total>
  </order>
  <order number="A-1094" status="shipped">
    <placed>2024-03-02T16:44:00Z</placed><customer>40034</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>CORD-20</sku><quantity>5</quantity><price>18.26</price></line>
    <line><sku>CORD-80</sku><quantity>1</quantity><price>39.36</price></line>
    <line><sku>LAMP-50</sku><quantity>3</quantity><price>49.61</price></line>
    <line><sku>LAMP-10</sku><quantity>3</quantity><price>74.94</price></line>
    <line><sku>CORD-50</sku><quantity>3</quantity><price>79.28</price></line>
    <total currency="EUR">742.15</total>
  </order>
  <order number="A-1095" status="shipped">
    <placed>2024-03-02T16:52:00Z</placed><customer>40033</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>PIPE-20</sku><quantity>1</quantity><price>9.75</price></line>
    <line><sku>LAMP-20</sku><quantity>3</quantity><price>62.75</price></line>
    <line><sku>CORD-20</sku><quantity>2</quantity><price>18.26</price></line>
    <line><sku>TAPE-10</sku><quantity>3</quantity><price>62.48</price></line>
    <line><sku>PIPE-10</sku><quantity>6</quantity><price>21.03</price></line>
    <total currency="EUR">548.14</total>
  </order>
  <order number="A-1096" status="shipped">
    <placed>2024-03-02T17:01:00Z</placed><customer>40041</customer>
    <address><city>Lyon</city><country>FR</country></address>
    <line><sku>BOLT-20</sku><quantity>1</quantity><price>87.73</price></line>
    <line><sku>LAMP-35</sku><quantity>4</quantity><price>8.11</price></line>
    <line><sku>TAPE-50</sku><quantity>3</quantity><price>75.08</price></line>
    <line><sku>PIPE-35</sku><quantity>1</quantity><price>32.55</price></line>
    <line><sku>PIPE-50</sku><quantity>1</quantity><price>33.31</price></line>
    <coupon>WELCOME</coupon>
    <total currency="EUR">411.27</total>
  </order>
  <order number="A-1097" status="shipped">
    <placed>2024-03-02T17:12:00Z</placed><customer>40043</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>PIPE-20</sku><quantity>6</quantity><price>9.75</price></line>
    <line><sku>PIPE-35</sku><quantity>6</quantity><price>32.55</price></line>
    <line><sku>PIPE-80</sku><quantity>6</quantity><price>13.80</price></line>
    <line><sku>LAMP-35</sku><quantity>6</quantity><price>8.11</price></line>
    <line><sku>BOLT-80</sku><quantity>5</quantity><price>77.50</price></line>
    <total currency="EUR">772.76</total>
  </order>
  <order number="A-1098" status="shipped">
    <placed>2024-03-02T17:34:00Z</placed><customer>40003</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>LAMP-80</sku><quantity>2</quantity><price>39.65</price></line>
    <line><sku>TAPE-10</sku><quantity>1</quantity><price>62.48</price></line>
    <line><sku>TAPE-80</sku><quantity>6</quantity><price>44.08</price></line>
    <total currency="EUR">406.26</total>
  </order>
  <order number="A-1099" status="shipped">
    <placed>2024-03-02T17:37:00Z</placed><customer>40050</customer>
    <address><city>Köln</city><country>DE</country></address>
    <line><sku>BOLT-10</sku><quantity>3</quantity><price>84.62</price></line>
    <line><sku>LAMP-20</sku><quantity>5</quantity><price>62.75</price></line>
    <line><sku>BOLT-80</sku><quantity>6</quantity><price>77.50</price></line>
    <total currency="EUR">1032.61</total>
  </order>
  <order number="A-1100" status="shipped">
    <placed>2024-03-02T17:48:00Z</placed><customer>40027</customer>
    <address><city>Porto</city><country>PT</country></address>
    <line><sku>BOLT-10</sku><quantity>4</quantity><price>84.62</price></line>
    <total currency="EUR">338.48</total>
  </order>
</feed>
